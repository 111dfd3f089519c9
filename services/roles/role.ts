// The contract between a role and the engines that run it.
import type { Title } from '../../model/catalog.js';
import type { ObjectName, Series } from '../../model/object-name.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { CacheStatus } from '../http/messages.js';
import type { Streams } from '../multicast/streams.js';
import type { NodeContext, RoleContext } from '../runtime/context.js';
import type { Figures } from '../runtime/records.js';
import type { Reception } from './community/reception.js';
import type { Outcome } from './outcome.js';

/** A running node. It acts through the handlers and timers that it set on its context. */
export interface Service {
  /** For one whose snapshot is much work: takes over one more part, and says whether any is left. */
  prepareNext?(): boolean;
  status?(): Figures;
  flush?(): void;
  /** Whether it has work in hand that the end of a run should wait for, for a bounded time. */
  isBusy?(): boolean;
  /** Called whenever the faults in force change. Only a community has a right to know: for surges. */
  surgesChanged?(active: FaultWindow[]): void;
}

/** What a decider did for the segments from the one asked for up to `to`. */
export interface Served {
  to: number;
  cache: CacheStatus;
  /** What viewers call their source, if not `local`. A miss that has one goes no further. */
  source?: string;
  /** What a miss asks of the parent, if not the same title. */
  asks?: Title;
  /** What it has stored ahead of the viewer, and so asks of the parent too. */
  prefetches?: ObjectName[];
}

/** A role's cache decisions without the network, for `replay` and the warm-up. */
export interface Decider {
  /** Whether a viewing that comes with this segment is a request to it. By default each is. */
  heeds?(viewing: Viewing, index: number): boolean;
  /** Notes in `outcome` what its policy holds, and gives the viewing that goes on to the parent, if one does. */
  decide(viewing: Viewing, outcome: Outcome): Viewing | undefined;
  /** Answers from what it has really stored, for as many of these objects as are alike. A fetch takes no time. */
  serve(
    series: Series,
    from: number,
    to: number,
    atMs: number,
    session?: string,
    isPrefetch?: boolean,
  ): Served;
  /** Called at the end of the warm-up and of the run, for a role that also acts by the clock. */
  advanceTo?(timeMs: number): void;
  /** Plain data for the node that takes over at time 0. */
  snapshot?(): unknown;
  status?(): Figures;
}

/** For a counter that is corrected later, when somebody else may be the one who is measured. */
export interface Tally {
  isMeasuring(): boolean;
  add(counter: string, amount: number): void;
}

export interface DeciderContext extends RoleContext {
  readonly tally: Tally;
  /** Whether `snapshot` will be called. If not, nothing need be kept for it. */
  readonly takesSnapshot: boolean;
  /** Gets segments of an original from the nodes above, for no viewer. */
  fetch(segments: { video: number; from: number; to: number }, atMs: number): void;
  /** Another node's decider. Not to be called while deciders are being created. */
  peer(name: string): Decider;
}

/** What a role's totals may draw on besides its own nodes. */
export interface WholeRun {
  nodes: Figures[];
  originBytes: number | null;
}

export interface Role<Settings = never> {
  /** `snapshot` is absent after a kill, and when there was no warm-up. */
  createService(
    context: NodeContext,
    node: NodeSpec<Settings>,
    snapshot: unknown,
    roles: Roles,
  ): Service;
  createDecider?(context: DeciderContext, node: NodeSpec<Settings>): Decider;
  /** How the viewers of a community below this role get their video, if not by asking for segments. */
  createReception?(context: NodeContext, parent: NodeSpec<Settings>): Reception;
  /** What the origin does for the nodes of this role, beyond sending the streams that they join. */
  createOriginService?(context: NodeContext, streams: Streams): Service;
  /** Further entries for `totals`, from the figures of all nodes of this role. */
  totals?(nodes: Figures[], run: WholeRun): Record<string, number | null>;
  /** A node's figures that are known before the run, and so on every engine. */
  facts?(node: NodeSpec<Settings>): Figures;
  /** The sums over its exchanges that appear in the result. */
  shows?: readonly ('requests' | 'hits' | 'servedBytes' | 'responses')[];
  /** Counters that appear in the result even while they are 0. */
  counters?: readonly string[];
}

/** By the role's name. The schema has matched each node's settings to its role. */
export type Roles = ReadonlyMap<string, Role<unknown>>;
