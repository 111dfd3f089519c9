import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '../../../topology/format.js';
import { BROKER } from '../../../topology/scenario.js';
import { overloadRemedy } from '../../results/remedy.js';
import { hasSettled, measuringProgress, type Job } from '../engine.js';
import { HostWatch, type HostOf } from '../hosts/host-watch.js';
import type { Bus } from '../nats/bus.js';
import { ModelClock, machineMs } from '../nats/clock.js';
import type { Launcher, Running } from '../processes/launcher.js';
import { warmUp } from '../replay/replay.js';
import { Interventions } from './interventions.js';
import { rampUpMsOf } from './ramp-up.js';
import { Supervisor, type SupervisorListener } from './supervisor.js';
import { Switchboard } from './switchboard.js';

/** All in real time. */
const TICK_MS = 50;
const START_NOTICE_MS = 200;
const SILENCE_LIMIT_MS = 30_000;
const SILENCE_LIMIT_PER_NODE_MS = 300;
const HALT_REPORT_TIMEOUT_MS = 200;
const LAST_REPORT_TIMEOUT_MS = 5000;

export interface Stage {
  bus: Bus;
  launcher: Launcher;
  /** The broker, if it is the run's own and so can be killed. */
  broker?: Running;
  /** By default, the host that the scenario names. */
  hostOf?: HostOf;
}

/** Conducts a run in real time, whatever its nodes run in: starts them, applies faults, ends it. */
export class Controller implements SupervisorListener {
  private readonly bus: Bus;
  private readonly clock: ModelClock;
  /** In real time. */
  private readonly rampUpMs: number;
  private readonly hosts: HostWatch;
  private readonly switchboard: Switchboard;
  private readonly interventions: Interventions;
  private readonly nodes: Supervisor[];
  private readonly broker: Supervisor | undefined;
  /** By node: since when it has been able to speak. */
  private readonly ableSinceMs = new Map<string, number>();
  private checkedAtMs = machineMs();
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly job: Job,
    { bus, launcher, broker, hostOf }: Stage,
  ) {
    const { nodes, run } = job.world.scenario;
    this.bus = bus;
    this.clock = new ModelClock(run.speed);
    this.rampUpMs = rampUpMsOf(job.world);
    this.hosts = new HostWatch(bus, job, hostOf);
    this.switchboard = new Switchboard(bus, job, this.clock, this.hosts);
    this.interventions = new Interventions(launcher, job.faults, this.clock);
    this.nodes = nodes.map(({ name }) => new Supervisor(name, launcher, this));
    this.broker = broker && new Supervisor(BROKER, launcher, this);
    if (broker) this.broker?.adopt(broker);
    void bus.refused.then((refusal) => this.failed(refusal));
  }

  async run(): Promise<void> {
    try {
      await this.startNodes();
      if (this.goesOn) await this.hosts.survey();
      await this.rampUp();
      await this.measure();
    } finally {
      await this.collectLastReports();
    }
    if (this.failure) throw this.failure.error;
  }

  started(name: string, { identity }: Running): void {
    if (name === BROKER) return;
    const node = this.job.measurements.node(name);
    node.restarts = node.identities.push(identity) - 1;
    this.ableSinceMs.set(name, machineMs());
  }

  async beforeHalt(name: string, halt: 'pause' | 'kill'): Promise<void> {
    if (name !== BROKER) await this.switchboard.collect(name, halt, HALT_REPORT_TIMEOUT_MS);
  }

  killed(name: string, atMs: number): void {
    this.switchboard.equip(name, { restart: { downSinceMs: atMs, atMs } });
    this.job.measurements.ledger.abandon(name, atMs);
  }

  failed(error: unknown): void {
    this.failure ??= { error };
  }

  private get goesOn(): boolean {
    return !this.failure && !this.job.signal.aborted;
  }

  /** The nodes load their code while this process plays the warm-up. */
  private async startNodes(): Promise<void> {
    const { job, nodes, switchboard } = this;
    await Promise.all(nodes.map((node) => node.start()));
    const snapshots = await warmUp(job);
    const rampUpMs = this.rampUpMs * this.clock.speed;
    for (const { name } of nodes) {
      switchboard.equip(name, { snapshot: snapshots.get(name), rampUpMs });
      this.ableSinceMs.set(name, machineMs());
    }
    switchboard.open();
    while (this.goesOn && !(await this.areAllReady())) {
      const primed = [...switchboard.priming.values()].map(({ share }) => share);
      for (const [name, { atMs }] of switchboard.priming) this.ableSinceMs.set(name, atMs);
      this.job.progress({
        phase: primed.length > 0 ? 'priming' : 'starting',
        share: primed.length > 0 ? Math.min(...primed) : switchboard.heardAtMs.size / nodes.length,
        requests: 0,
      });
      await this.checkSilence();
      await sleep(10);
    }
  }

  /** The run waits for a node that someone has stopped before it began. */
  private async areAllReady(): Promise<boolean> {
    const { interventions, switchboard, nodes } = this;
    for (const name of interventions.takeReturned()) {
      switchboard.heardAtMs.delete(name);
      await (nodes.find((node) => node.name === name) ?? this.broker)?.start();
    }
    return switchboard.heardAtMs.size === nodes.length && !interventions.isAnyOpen;
  }

  private async rampUp(): Promise<void> {
    const { job, clock, rampUpMs } = this;
    if (!this.goesOn) return;
    clock.epochMs = machineMs() + START_NOTICE_MS + rampUpMs;
    const leftMs = (): number => clock.realMsUntil(0) - START_NOTICE_MS;
    while (rampUpMs > 0 && (this.goesOn as boolean) && leftMs() > 0) {
      job.progress({ phase: 'ramping up', share: 1 - leftMs() / rampUpMs, requests: 0 });
      await this.keepInTouch();
      await sleep(TICK_MS);
    }
  }

  private async measure(): Promise<void> {
    const { job, clock } = this;
    while (this.goesOn && !hasSettled(job)) {
      const nowMs = clock.nowMs();
      this.interventions.record(nowMs);
      const { windows } = job.faults;
      job.measurements.elapsedMs = Math.max(0, nowMs);
      job.progress(measuringProgress(job));
      for (const supervisor of [this.broker, ...this.nodes]) supervisor?.follow(windows, nowMs);
      await this.keepInTouch();
      const changesMs = windows
        .flatMap(({ atMs, endMs }) => [atMs, endMs])
        .filter((ms) => ms > nowMs);
      await sleep(Math.max(1, Math.min(TICK_MS, clock.realMsUntil(Math.min(...changesMs)))));
    }
  }

  private keepInTouch(): Promise<void> {
    this.hosts.keepCurrent();
    this.switchboard.announce();
    return this.checkSilence();
  }

  /** A process that hangs ends the run as surely as one that dies. */
  private async checkSilence(): Promise<void> {
    const limitMs = SILENCE_LIMIT_MS + SILENCE_LIMIT_PER_NODE_MS * this.nodes.length;
    // This process may itself have been paused, and then could not hear.
    const wasDeaf = machineMs() - this.checkedAtMs > limitMs / 2;
    this.checkedAtMs = machineMs();
    for (const node of this.nodes) {
      const { name } = node;
      if (wasDeaf || !node.isAlive || node.isPaused || this.broker?.isAlive === false) {
        this.ableSinceMs.set(name, machineMs());
      }
      const heardAtMs = this.switchboard.heardAtMs.get(name);
      if (machineMs() - Math.max(heardAtMs ?? 0, this.ableSinceMs.get(name)!) < limitMs) continue;
      const what = heardAtMs === undefined ? 'did not become ready in' : 'has been silent for';
      this.failed(await node.describeFailure(`${what} ${formatDuration(limitMs)}`));
    }
  }

  private async reviveBroker(): Promise<void> {
    if (!this.broker) return;
    await this.broker.revive();
    // A call made before this process is connected again would be dropped, and take its whole timeout.
    const deadlineMs = machineMs() + LAST_REPORT_TIMEOUT_MS;
    let isConnected = false;
    const confirm = (): void => void (isConnected = true);
    while (!(isConnected as boolean) && !this.failure && machineMs() < deadlineMs) {
      await Promise.race([this.bus.flush().then(confirm, () => sleep(TICK_MS)), sleep(TICK_MS)]);
    }
  }

  private async collectLastReports(): Promise<void> {
    const { job, clock, switchboard, broker } = this;
    const hasBegun = clock.epochMs < Infinity;
    // Nodes hold on to their reports while the broker is dead, so it is brought back for them.
    await this.reviveBroker();
    job.measurements.elapsedMs = Math.max(0, clock.nowMs());
    await Promise.all(
      this.nodes.map(async (node) => {
        if (!(await node.release()) || !hasBegun || !switchboard.heardAtMs.has(node.name)) return;
        if (this.interventions.holds(node.name)) return;
        const deadlineMs = machineMs() + LAST_REPORT_TIMEOUT_MS;
        while (!(await switchboard.collect(node.name, 'end', deadlineMs - machineMs() + TICK_MS))) {
          if (this.failure) return;
          if (machineMs() > deadlineMs) {
            const remedy = overloadRemedy(job.world.scenario.run);
            job.measurements.timingWarnings.add(
              `${node.name} did not hand in its last measurements. ${remedy}`,
            );
            return;
          }
          await sleep(TICK_MS);
        }
      }),
    );
    await broker?.release();
  }
}
