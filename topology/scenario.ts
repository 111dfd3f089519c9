// A scenario after loading: defaults filled in, and every quantity a number in the unit of its name.
import type { CatalogSpec } from '../model/catalog.js';
import type { LinkConditions } from '../model/links/conditions.js';
import type { LinkTrace } from '../model/links/link-trace.js';
import type { MediaListing } from '../model/media.js';
import type { ResponseTime } from '../model/response-time.js';
import type { RetryPolicy } from '../model/retry-policy.js';
import type { Route } from '../model/routing.js';
import type { TcpSettings } from '../model/tcp/settings.js';
import type { Expectation } from './expectations.js';
import type { FaultSpec } from './faults.js';
import type { FormatVersion } from './format-versions.js';

/** What a role can do, as other roles and the engines need to know it. */
export interface RoleTraits {
  /** It can be part of a tree that carries real video, and does not keep only an index. */
  carriesMedia?: boolean;
  /** Real video enters or leaves through it, for which it needs files or a port. */
  opensMedia?: boolean;
  /** It sends segments to whichever neighbour a request names, as a cluster's parent must. */
  servesThirdParties?: boolean;
  /** It can send every version of a video, and not only the original. */
  servesRenditions?: boolean;
  /** The catalogue's other versions are made below it, and it is never asked for them. */
  getsOnlyOriginals?: boolean;
  /** It can serve a live channel, whose segments appear as time passes. */
  servesLive?: boolean;
  /** It delivers on shared channels, in which its origin and its viewers take part. */
  multicasts?: boolean;
  /** It can use every member of a parent group, as all nodes with viewers can. */
  routes?: boolean;
  /** It stands for viewers, and passes nothing on. */
  hasViewers?: boolean;
  /** Its viewers have players, real or modelled, whose timeouts and retries are their own. */
  hasPlayers?: boolean;
  /** It stands for a real program, whose timeouts and retries are its own. */
  isProgram?: boolean;
  /** It fetches nothing for a request, and leaves it to another node to answer. */
  passesRequestsOn?: boolean;
  /** Its viewers find out for themselves that a parent has failed. */
  sendsNoProbes?: boolean;
  /** Its viewers' rule goes by how a download grows. */
  watchesDownloads?: boolean;
  /** They may give one up for another, because of that or of a seek. */
  cancelsDownloads?: boolean;
  /** It takes a whole viewing as one request, and is to be told of each. */
  decidesByViewing?: boolean;
  /** It follows no paper, so the hits of the viewers below it are those of their responses. */
  countsBySegment?: boolean;
  /** It hands requests over to other nodes, the same one for each run of so many segments. */
  handsOverSegments?: number;
  /** The most that it sends, over all its links together. */
  portBytesPerMs?: number;
}

/** The work that a server does before a first byte. Both limits may be Infinity. */
export interface ServerSpec {
  responseTime: ResponseTime;
  workers: number;
  backlog: number;
}

/** How a cache treats its upstreams. Without it, a fetch waits for as long as anybody wants it. */
export interface UpstreamSpec {
  policy: RetryPolicy;
  maxConnections?: number;
  maxFails?: number;
  failTimeoutMs?: number;
}

export interface NodeSpec<Settings = unknown> {
  name: string;
  role: string;
  traits: RoleTraits;
  group?: string;
  /** With a route, the first of its members. */
  parent?: string;
  route?: Route;
  fallback?: string;
  server?: ServerSpec;
  upstream?: UpstreamSpec;
  /** The machine whose agent starts it, if not the controller's. */
  host?: string;
  /** Limits of its container. */
  cpus?: number;
  memoryBytes?: number;
  settings: Settings;
}

/** The keys by which a node names those that it fetches from. */
export const UPLINKS = ['parent', 'fallback'] as const;

/** Down is towards the viewers. */
export const DIRECTIONS = ['down', 'up'] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** What a user may say about a link trace that is a table. A column is a name, or a number from 1. */
export type TableReading = Partial<
  Record<'column' | 'unit' | 'timeColumn' | 'durationColumn' | 'timeUnit', string>
>;

export interface TraceSetting {
  reading?: TableReading;
  /** Of a table with a header: the one that has the throughput. */
  column?: string;
  path: string;
  /** Both absent until the scenario's files have been read. */
  trace?: LinkTrace;
  format?: string;
  /** It comes from no file. */
  isBuiltIn?: boolean;
}

export type LinkTraces = Partial<Record<Direction, TraceSetting>>;

/** A link's properties, the same in each direction but for its traces. */
export interface LinkSettings extends LinkConditions {
  /** A size, or a time at the link's capacity. */
  queue: { bytes: number } | { ms: number };
  traces?: LinkTraces;
  /** Where in its traces it is at time 0, or for a last mile when its viewer arrives. */
  traceStartMs?: number;
  /** A factor on its traces' rates. */
  traceScale?: number;
}

/** One of the last miles from which a community's viewers draw theirs. */
export interface LastMileSpec extends LinkSettings {
  kind?: string;
  share: number;
}

export interface LinkSpec extends LinkSettings {
  between: [string, string];
  /** Absent on the `ideal` transport. */
  tcp?: TcpSettings;
  /** For a link that goes round a node: each end without a port shares its own link to that node. */
  via?: string;
}

export interface RunSpec {
  /** With `auto` it is 0 until a run has found out. */
  warmupRequests: number;
  isWarmupAuto: boolean;
  /** The place in the rate curves or the traces that is time 0. */
  startAtMs?: number;
  /** Exactly one of `requests` and `durationMs` is set. */
  requests?: number;
  durationMs?: number;
  /** It ends when the measured viewers have started, or when they have left. */
  end: 'started' | 'finished';
  payload: 'real' | 'sized';
  speed: number;
  delayedAfterMs: number;
  toleranceMs: number;
  /** In real time. Without it the engine goes by the load. */
  rampUpMs?: number;
  frameBytes: number;
  /** Whether frames may be larger than that where it changes no timing. */
  joinsFrames: boolean;
  /** Whether `sim` also runs without the faults. */
  hasTwin: boolean;
}

export interface Timeouts {
  retryMs: number;
  siblingMs: number;
  siblingRetryMs: number;
  probeMs: number;
  failoverMs: number;
}

/** Each of one byte, one byte a millisecond or one piece. All but traffic are for a month. */
export type Prices = Partial<
  Record<
    'originEgress' | 'cacheTraffic' | 'storage' | 'linkCapacity' | 'servers' | 'workers',
    number
  >
>;

export interface Scenario {
  version: FormatVersion;
  /** For the links that name no transport. Absent for `ideal`. */
  tcp?: TcpSettings;
  name: string;
  description?: string;
  seed: number;
  catalog: CatalogSpec;
  /** The origins' real video, where a gateway may ask for it. */
  media?: MediaListing;
  nodes: NodeSpec[];
  /** Every pair of neighbours, whether or not the file has an entry for it. */
  links: LinkSpec[];
  faults: FaultSpec[];
  run: RunSpec;
  timeouts: Timeouts;
  prices?: Prices;
  expect: Expectation[];
}

export const ENGINE_NAMES = ['live', 'docker', 'sim', 'replay'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

/** The name under which faults address the message broker. */
export const BROKER = 'broker';

export function findNode(scenario: Pick<Scenario, 'nodes'>, name?: string): NodeSpec | undefined {
  return scenario.nodes.find((node) => node.name === name);
}

/** The same for both orders. */
export function pairKey(a: string, b: string): string {
  return a < b ? `${a} ${b}` : `${b} ${a}`;
}

/** Groups make thousands of links, too many to search for each. No list of links is changed once made. */
const linkIndexes = new WeakMap<readonly LinkSpec[], Map<string, LinkSpec>>();

export function findLink(links: readonly LinkSpec[], a: string, b: string): LinkSpec | undefined {
  let index = linkIndexes.get(links);
  if (!index) {
    index = new Map(links.toReversed().map((link) => [pairKey(...link.between), link]));
    linkIndexes.set(links, index);
  }
  return index.get(pairKey(a, b));
}

/** A node's parent, that one's parent, and so on: one way to the origin. `nodesAbove` has all. */
export function ancestorsOf(scenario: Pick<Scenario, 'nodes'>, node: NodeSpec): NodeSpec[] {
  const parent = findNode(scenario, node.parent);
  return parent ? [parent, ...ancestorsOf(scenario, parent)] : [];
}

export function nodesOfRole<Settings>(
  scenario: Pick<Scenario, 'nodes'>,
  role: string,
): NodeSpec<Settings>[] {
  return scenario.nodes.filter((node) => node.role === role) as NodeSpec<Settings>[];
}
