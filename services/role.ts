// The contract between a role and the engines that run it.
import type { Scheduler } from '../model/agenda.js';
import type { Catalog } from '../model/catalog.js';
import type { Viewing } from '../model/workload/arrivals.js';
import type { FaultWindow } from '../topology/fault-schedule.js';
import type { NodeSpec } from '../topology/scenario.js';
import type { Reception } from './community/reception.js';
import type { MediaPorts } from './media-ports.js';
import type { Message, MessageType } from './message.js';
import type { Figures, Holding, RequestRecord } from './records.js';
import type { Roles } from './roles.js';
import type { World } from './world.js';

export type LogLevel = 'debug' | 'info' | 'warn';

export interface RoleContext {
  readonly world: World;
  readonly catalog: Catalog;
  /** Adds to one of the node's figures in the result. What the warm-up adds is left out. */
  count(counter: string, amount?: number): void;
  /** Runs a user's bundled module, such as a policy, and gives its exports. */
  evaluate(code: string): unknown;
}

/** All that a node can do. It has no socket, clock or randomness besides. */
export interface NodeContext extends RoleContext, Scheduler {
  readonly name: string;
  /** For a node that comes back from a kill: when that was. */
  readonly downSinceMs: number | undefined;
  /** How long before time 0 the viewers from the warm-up begin to stream. */
  readonly leadInMs: number;
  /** Present for a role that handles media, if the scenario has real video. */
  readonly media?: MediaPorts;
  /** The model time by the real clock, which is `nowMs` plus lateness. For measuring only. */
  observedMs(): number;
  on<Body extends Message>(
    type: MessageType<Body>,
    handle: (body: Body, from: string) => void,
  ): void;
  /** Sends a small message to a neighbour, ahead of the frames that wait. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- admits literals with more keys
  send<Body extends Message>(to: string, message: Body): void;
  /** Queues bulk data. Flows share the link fairly; `traffic` names its purpose in the result. */
  sendFrame(to: string, flow: string, frame: Message, traffic?: string): void;
  /** The frames of a flow that have not left yet. */
  backlog(to: string, flow: string): Message[];
  record(record: RequestRecord): void;
  log(level: LogLevel, text: string, details?: object): void;
  /** Logs and counts a message that was malformed, repeated or out of date. */
  ignore(reason: string, from: string): void;
}

/** A running node. It acts through the handlers and timers that it set on its context. */
export interface Service {
  status?(): Figures;
  flush?(): void;
  /** Whether it has work in hand that the end of a run should wait for, for a bounded time. */
  isBusy?(): boolean;
  /** Called whenever the faults in force change. Only a community has a right to know: for surges. */
  surgesChanged?(active: FaultWindow[]): void;
}

/** What `replay` has found out about one request on its way up the tree. */
export interface Outcome extends Holding {
  /** Unset while no cache had the prefix. */
  prefixFrom: string | undefined;
  /** How many nodes the request has passed. */
  hops: number;
}

/** A role's cache decisions without the network, for `replay` and the warm-up. */
export interface Decider {
  /** Returns the request that goes on to the parent, if one does. */
  decide(viewing: Viewing, outcome: Outcome): Viewing | undefined;
  /** Called at the end of the warm-up and of the run, for a role that also acts by the clock. */
  advanceTo?(timeMs: number): void;
  /** Plain data for the node that takes over at time 0. */
  handOver(): unknown;
  status?(): Figures;
}

export interface DeciderContext extends RoleContext {
  /** Another node's decider. Not to be called while deciders are being created. */
  peer(name: string): Decider;
}

/** What a role's totals may draw on besides its own nodes. */
export interface WholeRun {
  nodes: Figures[];
  originBytes: number | null;
}

export interface Role<Settings = never> {
  /** `handover` is absent after a kill, and when there was no warm-up. */
  createService(
    context: NodeContext,
    node: NodeSpec<Settings>,
    handover: unknown,
    roles: Roles,
  ): Service;
  createDecider?(context: DeciderContext, node: NodeSpec<Settings>): Decider;
  /** How the viewers of a community below this role get their video, if not by asking for blocks. */
  createReception?(context: NodeContext, parent: NodeSpec<Settings>): Reception;
  /** Further entries for `totals`, from the figures of all nodes of this role. */
  totals?(nodes: Figures[], run: WholeRun): Record<string, number | null>;
  /** A node's figures that are known before the run, and so on every engine. */
  facts?(node: NodeSpec<Settings>): Figures;
  /** Whether real video enters or leaves through it, for which it needs files or a port. */
  handlesMedia?: boolean;
  /** Counters that appear in the result even while they are 0. */
  counters?: readonly string[];
}
