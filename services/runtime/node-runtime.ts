import { Agenda, type Appointment, type Timer } from '../../model/agenda.js';
import type { Catalog } from '../../model/catalog.js';
import { addTo, ensure } from '../../model/collections.js';
import { isServerFault, type FaultWindow } from '../../topology/fault-schedule.js';
import type { FaultEffect, ServerFault, Steering } from '../../topology/faults.js';
import { findNode } from '../../topology/scenario.js';
import { NodeLinks } from '../network/node-links.js';
import type { LinkHost } from '../network/outbound-link.js';
import type { Transport } from '../network/transport.js';
import { catalogOf, type World } from '../world.js';
import type { LogLevel, NodeContext } from './context.js';
import { emptyExchangeTally, tallyExchange, type ExchangeRecord } from './exchange-record.js';
import { emptyLoad, type Load } from './load.js';
import type { MediaPorts } from './media-ports.js';
import { isMessage, type Message, type MessageType } from './message.js';
import type { ProgramPorts } from './program-ports.js';
import type { LinkTally, NodeReport, RequestRecord } from './records.js';

/** What a ramp-up cannot hide: harm to viewers, and whether they are watching. */
const KEPT_IN_RAMP_UP = new Set([
  'player',
  'watch',
  'stall',
  'resume',
  'give-up',
  'leave',
  'corrupt',
]);

/** How one life of a node begins. */
export interface Beginning {
  snapshot?: unknown;
  /** In model time. */
  rampUpMs?: number;
  /** Set when the node comes back from a kill. */
  restart?: { downSinceMs: number; atMs: number };
}

/** Everything a node needs to start, as plain data. */
export interface NodeSetup extends Beginning {
  name: string;
  world: World;
  faults: FaultWindow[];
}

/** What an engine lends a node. */
export interface Ports {
  media?: MediaPorts;
  program?: ProgramPorts;
  /** Set where nothing can fail but by the schedule. */
  knowsAllFaults?: boolean;
  /** Carries a message to another node's `accept`, as soon as it can. */
  transmit(to: string, dueMs: number, message: Message): void;
  observedMs(): number;
  log(level: LogLevel, text: string, details: object): void;
  evaluate(code: string): unknown;
}

export interface Handler {
  /** Under which the node's own work is recorded. */
  kind: string;
  handle: (message: unknown, from: string) => void;
}

/** The context that a role sees: its links, its handlers, and what it has to report. */
export class NodeRuntime implements NodeContext, LinkHost {
  readonly name: string;
  readonly world: World;
  readonly downSinceMs: number | undefined;
  readonly rampUpMs: number;
  readonly catalog: Catalog;
  readonly agenda: Agenda;
  readonly links: NodeLinks;
  isOverloaded = false;
  serverFaults: readonly ServerFault[] = [];
  steering: Steering['to'] | undefined;
  private readonly faultListeners: (() => void)[] = [];
  private readonly lastActions: (() => void)[] = [];
  private readonly handlers = new Map<string, Handler & { type: MessageType<Message> }>();
  private readonly ignoredByReason = new Map<string, number>();
  private records: NodeReport['records'] = [];
  private exchanges = emptyExchangeTally();
  private counters = new Map<string, number>();
  private loads = new Map<number, Load>();

  constructor(
    { name, world, restart, rampUpMs = 0 }: NodeSetup,
    private readonly ports: Ports,
  ) {
    this.name = name;
    this.world = world;
    this.downSinceMs = restart?.downSinceMs;
    this.rampUpMs = rampUpMs;
    this.catalog = catalogOf(world, findNode(world.scenario, name)!);
    this.agenda = new Agenda(restart?.atMs ?? 0);
    this.links = new NodeLinks(this);
  }

  get media(): MediaPorts | undefined {
    return this.ports.media;
  }

  get program(): ProgramPorts | undefined {
    return this.ports.program;
  }

  get knowsAllFaults(): boolean {
    return this.ports.knowsAllFaults === true;
  }

  get nowMs(): number {
    return this.agenda.nowMs;
  }

  observedMs(): number {
    return Math.max(this.nowMs, this.ports.observedMs());
  }

  at(dueMs: number, action: () => void): Timer {
    return this.agenda.at(dueMs, action);
  }

  add(dueMs: number, appointment: Appointment): void {
    this.agenda.add(dueMs, appointment);
  }

  on<Body extends Message>(
    type: MessageType<Body>,
    handle: (body: Body, from: string) => void,
  ): void {
    if (this.handlers.has(type.name)) throw new Error(`"${type.name}" already has a handler`);
    this.handlers.set(type.name, { type, kind: type.name, handle: handle as Handler['handle'] });
  }

  /** What is to be done with a message when it is due, which for a bad one is to note it. */
  handlerOf(message: unknown): Handler {
    const entry = isMessage(message) ? this.handlers.get(message.type) : undefined;
    if (entry?.type.isWellFormed(message as Message)) return entry;
    const kind = entry ? `malformed ${entry.kind}` : 'unknown message';
    return { kind, handle: (_, from) => this.ignore(kind, from) };
  }

  send(to: string, message: Message): void {
    this.neighbour(this.links, to).send(message);
  }

  transmit(to: string, dueMs: number, message: Message): void {
    this.ports.transmit(to, dueMs, message);
  }

  get isRampingUp(): boolean {
    return this.nowMs < 0;
  }

  record(record: RequestRecord | ExchangeRecord): void {
    if (this.isRampingUp && !KEPT_IN_RAMP_UP.has(record.kind)) return;
    if (record.kind === 'exchange') this.tally(record);
    if (record.kind !== 'exchange' || this.world.keepsAccessLog) this.records.push(record);
  }

  loadAt(timeMs: number): Load {
    if (this.isRampingUp) return emptyLoad();
    const step = Math.floor(Math.max(0, timeMs) / this.world.timelineStepMs);
    return ensure(this.loads, step, emptyLoad);
  }

  whenFaultsChange(action: () => void): void {
    this.faultListeners.push(action);
  }

  /** Those in force at this node, in the order in which they began. */
  setFaults(effects: readonly FaultEffect[]): void {
    const steering = effects.findLast((effect) => effect.kind === 'steer')?.to;
    const hasNews = effects.length > 0 || steering !== this.steering;
    this.serverFaults = effects.filter(isServerFault);
    this.steering = steering;
    // As events, since faults also change between events, and before the neighbours exist.
    if (hasNews) for (const listener of this.faultListeners) this.at(this.nowMs, listener);
  }

  beforeLastReport(action: () => void): void {
    this.lastActions.push(action);
  }

  count(counter: string, amount = 1): void {
    addTo(this.counters, counter, amount);
  }

  evaluate(code: string): unknown {
    return this.ports.evaluate(code);
  }

  log(level: LogLevel, text: string, details?: object): void {
    this.ports.log(level, text, { modelMs: Math.round(this.nowMs), ...details });
  }

  ignore(reason: string, from: string): void {
    this.count('ignoredMessages');
    addTo(this.ignoredByReason, reason, 1);
    const times = this.ignoredByReason.get(reason)!;
    // The 1st, 2nd, 4th, 8th… of each kind, so that a flood cannot fill the log.
    if ((times & (times - 1)) === 0) this.log('info', `ignored: ${reason}`, { from, times });
  }

  dropTallies(): void {
    for (const link of this.links.values()) link.takeTally();
    this.counters.clear();
  }

  takeReport(
    isLast = false,
  ): Pick<NodeReport, 'records' | 'exchanges' | 'loads' | 'counters' | 'links'> {
    if (isLast) for (const action of this.lastActions) action();
    const links = new Map<string, LinkTally>();
    for (const [to, link] of this.links) {
      const tally = link.takeTally();
      if (tally) links.set(to, tally);
    }
    const { records, exchanges, loads, counters } = this;
    this.loads = new Map();
    this.records = [];
    this.exchanges = emptyExchangeTally();
    this.counters = new Map();
    return { records, exchanges, loads, counters, links };
  }

  transportTo(peer: string): Transport {
    return this.neighbour(this.links.transports, peer);
  }

  private tally(record: ExchangeRecord): void {
    tallyExchange(this.exchanges, record, record.bytes);
    if (record.method === 'HEAD') return;
    const load = this.loadAt(record.atMs);
    load.requests++;
    if (record.status !== undefined) addTo(load.responses, record.status, 1);
  }

  private neighbour<End>(ends: ReadonlyMap<string, End>, peer: string): End {
    const end = ends.get(peer);
    if (!end) throw new Error(`${this.name} has no link to ${peer}`);
    return end;
  }
}
