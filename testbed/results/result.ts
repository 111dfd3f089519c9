// The shape of result.json and of a row of requests.csv. docs/reference/results.md explains each figure.
import type { Ending, Hop, StartLoad } from '../../services/runtime/records.js';
import type { ExpectationOutcome } from '../../topology/expectations.js';
import type { FaultEffect } from '../../topology/faults.js';
import type { EngineName, Prices } from '../../topology/scenario.js';
import type { VIEWER_FIGURES, ViewerColumns } from './figure-table.js';
import type { ViewerTrack } from './playback.js';
import type { Figure, Percentiles } from './values.js';

export const RESULT_FORMAT_VERSION = 1;

type Table = typeof VIEWER_FIGURES;

/** The table's columns and figures. A run folder lacks those that came after it was written. */
type MeasuredColumns = {
  [Key in keyof Table as Table[Key] extends { measure: unknown } ? Key : never]?: Figure;
};
type TableFigures = {
  [Key in keyof Table]?: Table[Key]['addsUp'] extends { as: 'percentiles' }
    ? Percentiles | null
    : Figure;
};

export interface RequestRow extends ViewerColumns, Omit<MeasuredColumns, keyof ViewerColumns> {
  id: string;
  community: string;
  video: number;
  /** The rendition that it began with. */
  version: number;
  arrivalMs: number;
  retries: Figure;
  /** The kind of its last mile, if that has a name. */
  access?: string;
  /** What a gateway's player asked for. */
  file?: string;
  /** Absent for an ideal viewer. */
  player?: string;
  /** Absent if it was still there when the run ended. */
  endedBy?: Ending;
}

/** The `prefixFrom` of a request that failed: its first segment came from nowhere. */
export const NO_SOURCE = 'none';

/** Those named here are in every run folder. */
export interface ViewerFigures extends TableFigures {
  requests: number;
  started: number;
  failed: number;
  byteHitRatio: Figure;
  requestHitRatio: Figure;
  prefixMissRatio: Figure;
  startupMs: Percentiles | null;
  delayedStartRatio: Figure;
  stalls: Figure;
  stallMs: Figure;
  abandoned: Figure;
  corruptFrames: Figure;
  lastMileDrops: Figure;
  byPrefixFrom: Record<string, { requests: number; startupMs: Percentiles | null }>;
  /** How many of the measured viewers left for each reason. It takes a network. */
  endedBy?: Partial<Record<Ending, number>> | null;
}

/** A 95% confidence interval. An end is null where there were too few viewers to bound it. */
export interface Bounds {
  low: Figure;
  high: Figure;
}

/** By the figure's key, and below that for percentiles by `p50`, `p95` and `p99`. */
export type Intervals = Record<string, Bounds | Record<string, Bounds>>;

/** Roles add entries of their own. */
export type Totals = ViewerFigures & {
  segmentReplacements: number;
  originBytes: Figure;
  originOffload: Figure;
  /** Only with `prices`. */
  costPerMonth?: Figure;
} & Record<string, unknown>;

/** How a node's process is known to its machine. */
export interface NodeIdentity {
  pid?: number;
  container?: string;
  host?: string;
}

export type NodeResult = Omit<NodeIdentity, 'pid'> & {
  role: string;
  parent: string | null;
  /** For a node with a route: all the members that it uses, of which `parent` is the first. */
  parents?: string[];
  pid: Figure;
  /** Every process that played the node, in order. */
  pids: number[];
  restarts: number;
  /** These are of servers. Roles add figures of their own. */
  requests?: number;
  hits?: number;
  /** By status. */
  responses?: Record<string, number> | null;
  servedBytes?: Partial<Record<'hit' | 'coalesced' | 'miss' | 'stale', number>> | null;
  amplification?: Figure;
  peakBacklog?: Figure;
  wastedWork?: Figure;
  /** Of caches. */
  capacityBytes?: number;
  usedBytes?: number;
  storedBytes?: number;
  segmentReplacements?: number;
  pinnedBytes?: number;
  prefetchedBytes?: number;
  unusedPrefetchBytes?: number;
  /** Of communities. */
  viewers?: number;
  peakViewers?: number;
  /** Absent where they are zero. */
  retries?: number;
  failovers?: number;
} & Record<string, unknown>;

/** Its members' counters and bytes added up, and for communities their viewers' figures together. */
export type GroupResult = {
  role: string;
  members: string[];
  /** The requests of the busiest member, divided by the mean. */
  imbalance: Figure;
} & Record<string, unknown>;

export interface CostItem {
  item: keyof Prices;
  /** Bytes a month, bytes, bytes a millisecond or pieces. */
  amount: Figure;
  costPerMonth: Figure;
}

export interface LinkResult {
  from: string;
  to: string;
  latencyMs: number;
  capacityMbps: number;
  transport: 'ideal' | 'tcp';
  bytes: Figure;
  meanMbps: Figure;
  bytesByTraffic: Record<string, number> | null;
  meanQueueMs: Figure;
  maxQueueMs: Figure;
  drops: Figure;
  droppedBytes: Figure;
  lostBytes: Figure;
  retransmissions: Figure;
  connectionsOpened: Figure;
}

/** What was asked of a tier's servers in some time. The backlog is that of the one with the longest. */
export interface TierStep {
  requests: number;
  /** By status. */
  responses: Record<string, number>;
  peakBacklog: number;
  workMs: number;
  wastedWorkMs: number;
}

/** The servers at one distance from the origin, over the whole run. */
export interface TierResult extends TierStep {
  name: string;
  members: string[];
  /** Its requests for each one that viewers needed. */
  amplification: Figure;
  wastedWork: Figure;
}

export interface TimelineStep {
  atMs: number;
  requests: number;
  starts: number;
  delayedStarts: number;
  startupMs: Percentiles;
  stalls: number;
  failures: number;
  /** These three are absent from older runs. */
  abandoned?: number;
  waiting?: number;
  /** The longest wait for a start so far, whether it has come or not. */
  longestWaitMs?: Figure;
  originBytes: number;
  viewerBytes: number;
  /** The segments that adaptive viewers began to play in this step, and their mean rate. */
  segments?: number;
  meanBitrateKbps?: Figure;
  /** Both present where the result has `tiers`, which are in the same order. */
  neededRequests?: number;
  tiers?: TierStep[];
}

export interface FaultResult {
  id: string;
  kind: FaultEffect['kind'];
  target: string;
  atMs: number;
  endMs: Figure;
  /** Without a twin, these are null where harm cannot be told from chance. */
  viewersAffected: Figure;
  extraViewersLost?: Figure;
  extraDelayedStarts: Figure;
  recoveryMs: Figure;
  extraStallMs?: Figure;
  bitrateChangeKbps?: Figure;
  /** A twin run without faults, or the quiet parts of this one, which gives only an estimate. */
  baseline?: 'twin' | 'quiet';
}

/** A start-up with its messages, whose times count from the request's arrival. */
export interface SlowStart extends RequestRow {
  hops: Hop[];
  /** A player's requests. */
  loads?: StartLoad[];
}

/** Null stands for the controller's machine. */
export type Hosts = [string | null, string | null];

export interface HostClock {
  /** How far it is ahead of the controller's, at the end of the run. */
  offsetMs: number;
  /** The most by which the offset in use can have been wrong, at any time in the run. */
  uncertaintyMs: number;
}

/** A link between two machines. Its times are model times, like the scenario's. */
export interface CrossingLink {
  between: [string, string];
  hosts: Hosts;
  latencyMs: number;
  realLatencyMs: number;
  uncertaintyMs: number;
}

export interface HostFindings {
  clocks: Record<string, HostClock>;
  links: CrossingLink[];
  /** One for each link whose real latency is above its emulated one. */
  warnings: string[];
}

export interface NodeTiming {
  deliveries: number;
  /** Of the deliveries that were not excused: the share that came later than the tolerance. */
  lateShare: Figure;
  excusedShare: Figure;
  /** Its time in its own handlers, and in the longest of them. */
  handlerMs: number;
  longestHandlerMs: number;
}

/** How much lateness can have added to a start. */
export type StartupError = Record<'p50' | 'p99' | 'max', number>;

export interface Fidelity {
  verdict: 'valid' | 'invalid';
  latenessMs: Omit<Percentiles, 'p95'> | null;
  /** The share of deliveries whose lateness a scheduled fault excused. Older results lack it. */
  excusedShare?: Figure;
  reasons: string[];
  /** Only in an invalid run. */
  startupErrorMs?: StartupError;
  nodes?: Record<string, NodeTiming>;
  /** Only where nodes ran on other hosts. */
  hosts?: HostFindings;
}

export interface Result {
  formatVersion: typeof RESULT_FORMAT_VERSION;
  streambedVersion: string;
  name: string;
  engine: EngineName;
  seed: number;
  /** The run was interrupted or broke; the figures cover what had been measured by then. */
  partial: boolean;
  error: string | null;
  /** Absent from older runs. */
  warmup?: { requests: number; durationMs: number };
  measuredMs: number;
  delayedAfterMs: number;
  totals: Totals;
  /** Of the headline figures among the totals. Absent from older runs. */
  intervals?: Intervals;
  communities: Record<string, ViewerFigures>;
  /** By the kind of last mile, if any has a name. */
  byAccess?: Record<string, ViewerFigures>;
  nodes: Record<string, NodeResult>;
  /** Absent where the scenario has none. */
  groups?: Record<string, GroupResult>;
  /** The origins first. Null without a network or with shared channels, and absent from older runs. */
  tiers?: TierResult[] | null;
  links: LinkResult[];
  /** One for each of the scenario's `prices`. */
  costs?: CostItem[];
  /** By `prefixFrom`: percentiles 0 to 100 of start-up delay. */
  startupCurvesMs: Record<string, number[]> | null;
  timelineStepMs: number;
  timeline: TimelineStep[] | null;
  faults: FaultResult[];
  slowestStarts: SlowStart[] | null;
  viewerTracks?: ViewerTrack[] | null;
  fidelity: Fidelity;
  /** What a reader must know to take the figures rightly. Absent from older runs. */
  caveats?: string[];
  expect: ExpectationOutcome[];
}

export function isInForce({ endMs }: FaultResult, nowMs: number): boolean {
  return endMs === null || endMs > nowMs;
}
