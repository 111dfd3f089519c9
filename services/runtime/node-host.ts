import type { Appointment, Timer } from '../../model/agenda.js';
import { segmentName } from '../../model/object-name.js';
import { clearAt, isActive, strikes, type FaultWindow } from '../../topology/fault-schedule.js';
import { findLink, findNode, type NodeSpec } from '../../topology/scenario.js';
import { payloadOf } from '../http/content.js';
import { answerProbes } from '../http/failover.js';
import type { Service, Roles } from '../roles/role.js';
import { NodeRuntime, type Handler, type NodeSetup, type Ports } from './node-runtime.js';
import { TIMER, type CpuWaitMeter } from './own-work.js';
import { Punctuality, excusesOf } from './punctuality.js';
import type { NodeReport } from './records.js';

/** The nodes whose roles a node must load: itself, and the neighbours in whose channels it takes part. */
export function rolesNeededBy({ world: { scenario }, name }: NodeSetup): NodeSpec[] {
  const isNeighbour = (other: NodeSpec): boolean =>
    findLink(scenario.links, name, other.name) !== undefined;
  return scenario.nodes.filter(
    (node) => node.name === name || (node.traits.multicasts && isNeighbour(node)),
  );
}

class Delivery implements Appointment {
  readonly isCancelled = false;

  constructor(
    private readonly host: NodeHost,
    readonly from: string,
    readonly dueMs: number,
    readonly message: unknown,
    readonly handler: Handler,
  ) {}

  run(): void {
    this.host.deliver(this);
  }
}

/**
 * One node with its links and its agenda. Engines differ only in who calls `runNext`, and when.
 *
 * An event is handled at the model time at which it was due, even if the process comes to it a
 * little later. So lateness does not add up along a path; it is recorded instead.
 */
export class NodeHost {
  private readonly runtime: NodeRuntime;
  private readonly service: Service;
  private readonly punctuality: Punctuality;
  private faults: readonly FaultWindow[] = [];
  private pauses: readonly FaultWindow[] = [];
  /** What the present event is, for the record of the node's own work. */
  private eventKind = TIMER;
  private faultTimer: Timer | undefined;
  private readonly flushesDone = new Set<string>();

  constructor(
    setup: NodeSetup,
    roles: Roles,
    private readonly ports: Ports,
  ) {
    const { name, world } = setup;
    const node = findNode(world.scenario, name)!;
    const role = roles.get(node.role)!;
    const runtime = new NodeRuntime(setup, ports);
    this.runtime = runtime;
    this.punctuality = new Punctuality(world.scenario.run, name);
    answerProbes(runtime);
    // The first bytes take milliseconds to make, which no viewer should have to wait for.
    payloadOf(runtime, segmentName({ video: 0, rendition: 0 }, 0), 0, 0);
    if (runtime.rampUpMs > 0) runtime.at(0, () => this.dropTallies());
    // A role's constructor only sets handlers and timers: its neighbours may not exist yet.
    this.service = role.createService(runtime, node, setup.snapshot, roles);
    // Only now, so that a role's own schedule is the same with a ramp-up as without.
    runtime.agenda.nowMs -= runtime.rampUpMs;
    this.setFaults(setup.faults);
  }

  /** Holds a message from another node until it is due. Nothing about it is trusted yet. */
  accept(from: unknown, dueMs: unknown, message: unknown): void {
    const { runtime } = this;
    if (typeof from !== 'string' || !runtime.links.has(from) || !Number.isFinite(dueMs)) {
      runtime.ignore('malformed envelope', typeof from === 'string' ? from : 'unknown');
      return;
    }
    const delivery = new Delivery(this, from, dueMs as number, message, runtime.handlerOf(message));
    runtime.agenda.add(delivery.dueMs, delivery);
  }

  /** For a message that has come due. */
  deliver({ from, dueMs, message, handler: { kind, handle } }: Delivery): void {
    this.punctuality.noteDelivery(clearAt(this.pauses, dueMs), this.ports.observedMs());
    this.eventKind = kind;
    handle(message, from);
  }

  /** When `runNext` has something to do; Infinity if never. A paused node waits. */
  nextWakeMs(): number {
    const { agenda } = this.runtime;
    return clearAt(this.pauses, Math.max(agenda.nowMs, agenda.nextDueMs()));
  }

  /** On a real clock, `cpuWait` keeps a busy machine from passing for the node's own work. */
  runNext(cpuWait?: CpuWaitMeter): void {
    const { punctuality, ports } = this;
    const fromMs = ports.observedMs();
    this.eventKind = TIMER;
    this.runtime.agenda.runNext(punctuality.eventTimeMs(this.nextWakeMs(), fromMs));
    const toMs = ports.observedMs();
    if (toMs > fromMs) punctuality.noteHandler(this.eventKind, fromMs, toMs, cpuWait);
  }

  /** Replaces the schedule, which grows and changes when faults are made by hand. */
  setFaults(faults: readonly FaultWindow[]): void {
    this.faults = faults;
    this.punctuality.faults = excusesOf(this.runtime.world.scenario, this.runtime.name, faults);
    this.pauses = faults.filter((fault) => strikes(fault, 'pause', this.runtime.name));
    this.applyFaults();
  }

  setOverloaded(isOverloaded: boolean): void {
    this.runtime.isOverloaded = isOverloaded;
  }

  /** Takes over one more part of the snapshot, and says whether any is left. To be done before `runNext`. */
  prepareNext(): boolean {
    return this.service.prepareNext?.() === true;
  }

  /** The last report of a life also has the exchanges that are under way. */
  takeReport(isLast = false): NodeReport {
    const isBehind = this.punctuality.hasSlipped();
    if (this.runtime.isRampingUp) this.dropTallies();
    return {
      node: this.runtime.name,
      untilMs: Math.min(this.nextWakeMs(), this.ports.observedMs()),
      status: this.service.status?.() ?? {},
      isBehind,
      isBusy: this.service.isBusy?.(),
      ...this.runtime.takeReport(isLast),
      ...this.punctuality.takeReport(),
    };
  }

  private dropTallies(): void {
    this.runtime.dropTallies();
    this.punctuality.forgiveRampUp();
  }

  private readonly applyFaults = (): void => {
    const { runtime, faults } = this;
    const { name, nowMs } = runtime;
    const active = faults.filter((fault) => isActive(fault, nowMs));
    runtime.links.applyFaults(active, faults);
    const effects = active.map(({ effect }) => effect);
    runtime.setFaults(effects.filter((effect) => 'node' in effect && effect.node === name));
    this.service.surgesChanged?.(active.filter((fault) => strikes(fault, 'surge', name)));
    let nextChangeMs = Infinity;
    for (const fault of faults) {
      const changeMs = fault.atMs > nowMs ? fault.atMs : fault.endMs;
      if (changeMs > nowMs) nextChangeMs = Math.min(nextChangeMs, changeMs);
      else if (strikes(fault, 'flush', name) && !this.flushesDone.has(fault.id)) this.flush(fault);
    }
    this.faultTimer?.cancel();
    if (nextChangeMs < Infinity) this.faultTimer = runtime.at(nextChangeMs, this.applyFaults);
  };

  private flush(fault: FaultWindow): void {
    this.flushesDone.add(fault.id);
    // As an event, since one at time 0 is found before the node's neighbours exist.
    this.runtime.at(this.runtime.nowMs, () => {
      this.runtime.log('info', 'cache flushed');
      this.service.flush?.();
    });
  }
}
