import { Catalog, generateCatalog, type CatalogData } from '../model/catalog.js';
import { MAX_CHANNEL_SEGMENTS, withChannels } from '../model/live-channels.js';
import { withMedia } from '../model/media.js';
import { ROUNDING_MS } from '../model/playout.js';
import { sum } from '../model/statistics.js';
import { earliest, type Arrivals } from '../model/workload/arrivals.js';
import { Audience, liveDelayOf, meanWatchedMs } from '../model/workload/audience.js';
import { ListedArrivals } from '../model/workload/listed-arrivals.js';
import { formatCount } from '../topology/format.js';
import { InputError } from '../topology/input-error.js';
import type { CommunitySettings } from '../topology/roles/community.js';
import { nodesOfRole, type NodeSpec, type Scenario } from '../topology/scenario.js';
import { warmupPlaceMs } from './workload-start.js';

/** A long run gets wider steps than a second, so that its timeline stays this short. */
const MAX_TIMELINE_STEPS = 3600;

/** A live channel goes on for at least this long after the last arrival. */
const LEAST_OVERTIME_MS = 60_000;

export type CommunitySpec = NodeSpec<CommunitySettings>;

/**
 * Everything that is fixed before a run starts, as plain data. Every engine and every node
 * derives the same requests from it. Model time 0 is the end of the warm-up.
 */
export interface World {
  scenario: Scenario;
  catalog: CatalogData;
  /** When the workload began: 0, or before it if there is a warm-up. */
  startMs: number;
  /** The place in the traces at which it began. */
  traceStartMs: number;
  /** The one thing that can change: it moves earlier when a run is ended by hand. */
  arrivalsEndMs: number;
  /** By community: its requests from `first` up to `end`, counted from 0, are measured. */
  measured: Map<string, { first: number; end: number }>;
  timelineStepMs: number;
  /** By gateway. Chosen when a run begins. */
  gatewayUrls?: Record<string, string>;
  /** Whether nodes hand in the record of each exchange, and not only the sums. Chosen then too. */
  keepsAccessLog?: boolean;
  /** What is odd about the scenario's files or plans, though they can be used. */
  warnings: string[];
  /** By node: what a planner has decided for it. Its role knows the shape. */
  plans: Map<string, unknown>;
}

export function communitiesOf(scenario: Pick<Scenario, 'nodes'>): CommunitySpec[] {
  return nodesOfRole<CommunitySettings>(scenario, 'community');
}

/** Whether its viewers choose among renditions. */
export function isAdaptive({ player, abr }: CommunitySettings): boolean {
  return (player ?? abr) !== undefined;
}

/** Whether its viewers repeat a log's sessions, in the renditions that those had. */
export function isLogged(settings: CommunitySettings): boolean {
  return settings.trace?.summary?.sessions !== undefined && !isAdaptive(settings);
}

/** The catalogue as a node knows it. */
export function catalogOf({ catalog }: World, { traits }: NodeSpec): Catalog {
  return new Catalog(traits.getsOnlyOriginals ? { ...catalog, renditionShares: [1] } : catalog);
}

export function audienceOf(world: World, community: CommunitySpec): Audience {
  const { scenario, catalog, startMs } = world;
  const { name, settings } = community;
  if (settings.trace) throw new InputError(`"${name}" follows a trace, which has no known rates.`);
  return new Audience(settings.audience, new Catalog(catalog), scenario.seed, name, startMs);
}

/** A community's requests from the very first, those of the warm-up included. */
export function arrivalsOf(world: World, community: CommunitySpec): Arrivals {
  const viewings = community.settings.trace?.viewings;
  if (!viewings) return audienceOf(world, community);
  const listed = new ListedArrivals(viewings, world.startMs - world.traceStartMs);
  while (listed.nextMs < world.startMs - ROUNDING_MS) listed.skip();
  return listed;
}

/** Warm-up requests get numbers below 1, so that the first measured one is `<community>-1`. */
export function requestId(world: World, community: string, serial: number): string {
  return `${community}-${serial - world.measured.get(community)!.first + 1}`;
}

/** The id of a viewer who reloads ends in the number of the try, as in `city-7+2`. */
export function nextTryOf(id: string): string {
  const [person, tries = 1] = id.split('+');
  return `${person!}+${Number(tries) + 1}`;
}

/** All of one person's tries have the same player, patience and last mile. */
export function personOf(id: string): string {
  return id.split('+', 1)[0]!;
}

/** How long after the last arrival every viewer has started or failed. */
export function longestWaitMs({ nodes, timeouts }: Scenario): number {
  const leaves = nodes.filter(({ traits }) => traits.hasViewers) as NodeSpec<{
    patienceMs: number;
  }>[];
  return Math.max(0, ...leaves.map(({ settings }) => settings.patienceMs)) + timeouts.retryMs;
}

/** No run goes on beyond this: its last viewer may wait to start, and with `end: finished` for every segment. */
export function latestEndMs({ scenario, catalog, arrivalsEndMs }: World): number {
  const waitMs = longestWaitMs(scenario);
  const segments =
    scenario.run.end === 'finished' ? catalog.videoSegments.reduce((a, b) => Math.max(a, b), 0) : 0;
  return arrivalsEndMs + waitMs + segments * (catalog.segmentMs + waitMs);
}

/** Passes over the next requests of all communities together, and gives the time of the last. */
function countOff(
  streams: Arrivals[],
  counts: number[],
  requests: number,
  fromMs: number,
  beforeMs = Infinity,
): number {
  let lastMs = fromMs;
  for (let n = 0; n < requests; n++) {
    const index = earliest(streams);
    if (index < 0 || streams[index]!.nextMs >= beforeMs) break;
    lastMs = streams[index]!.nextMs;
    streams[index]!.skip();
    counts[index]!++;
  }
  return lastMs;
}

/** Channels begin before the first viewer's delay, and end when the last viewer can have left. */
function onTheAir(
  { scenario, catalog, startMs, arrivalsEndMs }: World,
  count: number,
): CatalogData {
  const { segmentMs, segmentBytes } = scenario.catalog;
  const audiences = communitiesOf(scenario).map(({ settings }) => settings.audience);
  const delaySegments = Math.max(0, ...audiences.map(liveDelayOf));
  const watchMs = Math.max(
    ...audiences.flatMap(({ watch = [] }) =>
      watch.map(({ unit, max }) => (unit === 'ms' ? max : 0)),
    ),
    LEAST_OVERTIME_MS,
  );
  const before = Math.ceil(-startMs / segmentMs) + delaySegments;
  const segments = before + Math.ceil((arrivalsEndMs + watchMs) / segmentMs) + 1;
  if (segments > MAX_CHANNEL_SEGMENTS) {
    throw new InputError(
      `A channel would have ${formatCount(segments)} blocks over the warm-up, the run and its last viewer's stay, ` +
        `and may have ${formatCount(MAX_CHANNEL_SEGMENTS)}. Shorten those, or lengthen catalog.block.`,
    );
  }
  return withChannels(catalog, { count, segmentBytes, startMs: -before * segmentMs, segments });
}

/** With `run.startAt` the warm-up ends at a time, and not after a count. Gives its length. */
function placeWarmup(world: World): number | undefined {
  const { startAtMs, warmupRequests } = world.scenario.run;
  if (startAtMs === undefined) return undefined;
  const communities = communitiesOf(world.scenario).map(({ settings }) => settings);
  const placeMs = warmupPlaceMs(communities, startAtMs, warmupRequests);
  world.traceStartMs = placeMs;
  for (const { audience } of communities)
    audience.rateCurve &&= { ...audience.rateCurve, phaseMs: placeMs };
  return startAtMs - placeMs;
}

export function createWorld(scenario: Scenario, supplied?: CatalogData): World {
  const { requests, durationMs } = scenario.run;
  const { prefixSegments, renditionShares } = scenario.catalog;
  const world: World = {
    scenario,
    catalog: supplied
      ? { ...supplied, prefixSegments, renditionShares }
      : generateCatalog(scenario.catalog, scenario.seed),
    startMs: 0,
    traceStartMs: 0,
    arrivalsEndMs: 0,
    measured: new Map(),
    timelineStepMs: 0,
    warnings: [],
    plans: new Map(),
  };
  const communities = communitiesOf(scenario);
  for (const { settings } of communities) {
    const { audience, viewers } = settings;
    if (viewers) audience.arrivalsPerMs = viewers / meanWatchedMs(audience, world.catalog);
  }
  const spanMs = placeWarmup(world);
  const streams = communities.map((community) => arrivalsOf(world, community));
  const counts = streams.map(() => 0);
  const lastWarmMs = countOff(
    streams,
    counts,
    spanMs === undefined ? scenario.run.warmupRequests : Infinity,
    0,
    spanMs,
  );
  const warmupMs = spanMs ?? lastWarmMs;
  if (spanMs !== undefined) scenario.run.warmupRequests = sum(counts);
  const firsts = [...counts];
  const lastMs = countOff(streams, counts, requests ?? 0, warmupMs);
  communities.forEach(({ name }, index) => {
    const end = requests === undefined ? Infinity : counts[index]!;
    world.measured.set(name, { first: firsts[index]!, end });
  });
  world.startMs = 0 - warmupMs;
  world.arrivalsEndMs = durationMs ?? lastMs - warmupMs;
  const { media, catalog } = scenario;
  if (communities.some(({ settings }) => settings.player))
    world.catalog.packaging = {
      ...supplied?.packaging,
      audioKbps: catalog.audioKbps ?? supplied?.packaging?.audioKbps ?? 0,
    };
  if (catalog.channels) world.catalog = onTheAir(world, catalog.channels);
  if (media) world.catalog = withMedia(world.catalog, media.files, catalog.segmentBytes);
  world.timelineStepMs =
    1000 * Math.max(1, Math.ceil(world.arrivalsEndMs / 1000 / MAX_TIMELINE_STEPS));
  return world;
}
