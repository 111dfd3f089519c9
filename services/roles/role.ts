// The contract between a role and the engines that run it.
import type { Viewing } from '../../model/workload/arrivals.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { Reception } from './community/reception.js';
import type { NodeContext, RoleContext } from '../runtime/context.js';
import type { Outcome } from './holding.js';
import type { Streams } from '../multicast/streams.js';
import type { Figures } from '../runtime/records.js';

/** A running node. It acts through the handlers and timers that it set on its context. */
export interface Service {
  status?(): Figures;
  flush?(): void;
  /** Whether it has work in hand that the end of a run should wait for, for a bounded time. */
  isBusy?(): boolean;
  /** Called whenever the faults in force change. Only a community has a right to know: for surges. */
  surgesChanged?(active: FaultWindow[]): void;
}

/** A role's cache decisions without the network, for `replay` and the warm-up. */
export interface Decider {
  /** Returns the request that goes on to the parent, if one does. */
  decide(viewing: Viewing, outcome: Outcome): Viewing | undefined;
  /** Called at the end of the warm-up and of the run, for a role that also acts by the clock. */
  advanceTo?(timeMs: number): void;
  /** Plain data for the node that takes over at time 0. */
  snapshot(): unknown;
  status?(): Figures;
}

export interface DeciderContext extends RoleContext {
  /** Whether `handOver` will be called. If not, nothing need be kept for it. */
  readonly takesSnapshot: boolean;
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
  /** Whether it is a cache that answers requests, and so has `servedBytes` in the result. */
  countsServedBytes?: boolean;
  /** Counters that appear in the result even while they are 0. */
  counters?: readonly string[];
}

/** By the role's name. The schema has matched each node's settings to its role. */
export type Roles = ReadonlyMap<string, Role<unknown>>;
