import { setTimeout as sleep } from 'node:timers/promises';
import { loadRoles } from '../../../services/roles/index.js';
import type { Roles } from '../../../services/roles/role.js';
import { NodeHost, rolesNeededBy } from '../../../services/runtime/node-host.js';
import type { NodeSetup } from '../../../services/runtime/node-runtime.js';
import { isDisturbed } from '../../../services/runtime/punctuality.js';
import type { ExternalSettings } from '../../../topology/roles/external.js';
import { nodesOfRole } from '../../../topology/scenario.js';
import { evaluate } from '../../inputs/own-policy/evaluate.js';
import { overloadRemedy } from '../../results/remedy.js';
import { messageOf } from '../../system/run-error.js';
import { answerTimeCalls } from '../hosts/time-calls.js';
import { Bus, type BusAddress } from '../nats/bus.js';
import { ModelClock } from '../nats/clock.js';
import { Endpoint, fetchChunks, type Directions, type Schedule } from '../nats/harness-protocol.js';
import type { NodeLog } from '../node-log.js';
import { mediaFor, type NodeMedia } from './node-media.js';
import { Pace } from './pace.js';
import { PauseGuard, UNANNOUNCED_FAULTS_VARIABLE } from './pause-guard.js';
import { Pump } from './pump.js';
import { Reporter, reportGapMs } from './reporter.js';
import type { Sidecar } from './sidecar/sidecar.js';
import { Wire } from './wire.js';

const MEAN_GAP_MS = 60_000;
/** In real time: the controller knows of a fault without notice this soon. */
const DETECTION_MS = 500;
const hasUnannouncedFaults = process.env[UNANNOUNCED_FAULTS_VARIABLE] !== undefined;

/**
 * Left alone, V8 lets tens of megabytes of dead frames gather in a quiet node before it looks for
 * them. A busy one soon gets that far, and a forced collection would throw away its compiled code.
 * A random gap keeps the nodes from pausing together.
 */
function collectGarbageWhile(isQuiet: () => boolean): void {
  const gapMs = MEAN_GAP_MS * (0.5 + Math.random());
  setTimeout(() => {
    if (isQuiet()) globalThis.gc?.();
    collectGarbageWhile(isQuiet);
  }, gapMs).unref();
}

async function fetchSetup(controller: Endpoint, node: string): Promise<NodeSetup> {
  return (await fetchChunks((offset) => controller.insist('setup', { node, offset }))) as NodeSetup;
}

async function fetchSchedule(controller: Endpoint): Promise<Schedule> {
  return (await fetchChunks((offset) => controller.insist('schedule', { offset }))) as Schedule;
}

/** Starts and primes the node's real cache, if it has one. Imported on demand, since few have. */
async function startSidecar(
  controller: Endpoint,
  setup: NodeSetup,
  log: NodeLog,
): Promise<Sidecar | undefined> {
  const nodes = nodesOfRole<ExternalSettings>(setup.world.scenario, 'external');
  const node = nodes.find(({ name }) => name === setup.name);
  if (!node) return undefined;
  const sidecar = new (await import('./sidecar/sidecar.js')).Sidecar(setup, node.settings, log);
  await sidecar.start((share) => {
    controller.call('priming', { node: node.name, share }).catch(() => undefined);
  });
  return sidecar;
}

/** Model time 0, by the clock of a node's machine. */
function epochAt(node: string, { epochMs, clockOffsetsMs }: Directions): number {
  return epochMs + (clockOffsetsMs.get(node) ?? 0);
}

/** One node in a process of its own: its host, driven by the machine's clock and the broker. */
class NodeProcess {
  readonly pump: Pump;
  private readonly clock: ModelClock;
  private readonly host: NodeHost;
  private readonly wire: Wire;
  private readonly reporter: Reporter;
  private peakMemoryBytes = 0;
  private readonly media: NodeMedia | undefined;

  constructor(
    private readonly bus: Bus,
    private readonly setup: NodeSetup,
    private directions: Directions,
    private schedule: Schedule,
    roles: Roles,
    private readonly log: NodeLog,
    private readonly sidecar: Sidecar | undefined,
  ) {
    const clock = (this.clock = new ModelClock(setup.world.scenario.run.speed));
    clock.epochMs = epochAt(setup.name, directions);
    if (setup.restart) setup.restart.atMs = clock.nowMs();
    const wire = (this.wire = new Wire(bus, setup.name));
    this.media = mediaFor(setup.world, setup.name);
    this.host = new NodeHost(setup, roles, {
      media: this.media,
      program: sidecar,
      transmit: (to, dueMs, message) => wire.add(to, dueMs, message),
      observedMs: () => clock.nowMs(),
      evaluate,
      log: (level, text, details) => log.write(level, text, details),
    });
    while (this.host.prepareNext());
    const pace = new Pace(setup.world.scenario, setup.name);
    const guard = hasUnannouncedFaults
      ? new PauseGuard(
          setup.name,
          clock,
          () => this.schedule.faults,
          () => this.pump.rearm(),
        )
      : undefined;
    this.pump = new Pump(this.host, clock, pace, wire, guard);
    collectGarbageWhile(() => !pace.isBusy);
    this.reporter = new Reporter(new Endpoint(bus), (changed) => this.follow(changed));
  }

  async run(): Promise<void> {
    const { bus, setup, pump, log } = this;
    const own = new Endpoint(bus, setup.name);
    const failed = (error: unknown): void =>
      log.write('warn', `ignored a call: ${messageOf(error)}`);
    const gapMs = reportGapMs(setup.world.scenario.nodes.length);
    const timer = setInterval(() => void this.report(), gapMs);
    this.sidecar?.attach(() => pump.arm());
    this.wire.listen(
      (from, dueMs, message) => this.host.accept(from, dueMs, message),
      () => pump.arm(),
    );
    answerTimeCalls(bus, setup.name);
    own.answer('direct', (directions) => (this.follow(directions), null), failed);
    own.answer(
      'collect',
      async ({ before }) => {
        if (before === 'end') {
          clearInterval(timer);
          pump.stop();
          await this.sidecar?.close();
        }
        await this.report(before !== 'pause');
        return null;
      },
      failed,
    );
    await this.media?.listen(setup.name, () => pump.arm());
    // A first report now, so that compiling its code does not make the first frames late.
    await this.report();
    log.write('info', 'ready', { restarted: setup.restart !== undefined });
    this.follow(await new Endpoint(bus).insist('ready', { node: setup.name }));
  }

  /** Puts the run's timing in doubt, unless a fault explains what happened. */
  async warnOfTiming(event: string): Promise<void> {
    const { run } = this.setup.world.scenario;
    const timesMs = [this.clock.nowMs()];
    if (hasUnannouncedFaults) {
      await sleep(DETECTION_MS);
      timesMs.push(this.clock.nowMs());
      this.follow(await new Endpoint(this.bus).insist('directions', null));
      await this.updateSchedule();
      if (timesMs[0] === -Infinity) return;
    }
    // A pause can outlast the broker's patience, and is noticed only once it is over.
    if (timesMs.some((atMs) => isDisturbed(this.schedule.faults, atMs, run.speed))) return;
    this.reporter.warnOfTiming(`${this.setup.name} ${event}. ${overloadRemedy(run)}`);
  }

  private follow(directions: Directions): void {
    if (directions.revision < this.directions.revision) return;
    this.directions = directions;
    this.clock.epochMs = epochAt(this.setup.name, directions);
    this.setup.world.arrivalsEndMs = directions.arrivalsEndMs;
    this.host.setOverloaded(directions.isOverloaded);
    this.pump.rearm();
    void this.updateSchedule();
  }

  private async updateSchedule(): Promise<void> {
    if (this.schedule.revision >= this.directions.scheduleRevision) return;
    const schedule = await fetchSchedule(new Endpoint(this.bus));
    if (schedule.revision <= this.schedule.revision) return;
    this.schedule = schedule;
    this.host.setFaults(schedule.faults);
    this.pump.rearm();
  }

  private report(isLast = false): Promise<void> {
    const report = this.host.takeReport(isLast);
    const memoryBytes = process.memoryUsage.rss();
    this.peakMemoryBytes = Math.max(this.peakMemoryBytes, memoryBytes);
    report.status = { ...report.status, memoryBytes, peakMemoryBytes: this.peakMemoryBytes };
    return this.reporter.send(report, this.directions.revision);
  }
}

/** Joins a run as the named node. The process then lives until it is ended from outside. */
export async function joinRun(address: BusAddress, name: string, log: NodeLog): Promise<void> {
  let node: NodeProcess | undefined = undefined;
  const bus = await Bus.connect(address, {
    waiting: (cause) => log.write('warn', `waiting for the broker: ${cause}`),
    relieved: () => node?.pump.arm(),
    disconnected() {
      log.write('warn', 'lost the broker');
      void node?.warnOfTiming('lost its connection to the broker, as a slow consumer does');
    },
  });
  // The controller learns of it from this process's end, and its log.
  void bus.refused.then((refusal) => Promise.reject(refusal));
  const controller = new Endpoint(bus);
  const setup = await fetchSetup(controller, name);
  const roles = await loadRoles(rolesNeededBy(setup));
  const sidecar = await startSidecar(controller, setup, log);
  const directions = await controller.insist('directions', null);
  const schedule = await fetchSchedule(controller);
  node = new NodeProcess(
    bus,
    { ...setup, faults: schedule.faults },
    directions,
    schedule,
    roles,
    log,
    sidecar,
  );
  await node.run();
}
