// Where a run's figures are not yet those of a long one, and why.
import { Catalog } from '../../model/catalog.js';
import { ensure } from '../../model/collections.js';
import { trendOf } from '../../model/confidence.js';
import { ratio, sum } from '../../model/statistics.js';
import { meanWatchedMs } from '../../model/workload/audience.js';
import { SessionEstimator } from '../../services/roles/community/session-estimate.js';
import { ViewerPaths } from '../../services/roles/community/viewer-paths.js';
import { communitiesOf, isAdaptive, type World } from '../../services/world.js';
import { MBPS_PER_BYTE_PER_MS, formatDuration, formatShare } from '../../topology/format.js';
import type { NodeSpec } from '../../topology/scenario.js';
import { parentsOf } from '../../topology/upstreams.js';
import { errorsOf, formatKbps, numberAt } from './figures.js';
import type { Result, TimelineStep } from './result.js';
import type { HeadlineBatches } from './uncertainty.js';

/** A cache with room to spare is still filling if this share of its requests are for what it has never had. */
export const FILLING_MISS_SHARE = 0.02;
/** Of its capacity. What is left of a full cache depends on the sizes of its objects. */
export const FULL_SHARE = 0.9;
/** Of a link's capacity or a server's workers: at which it is full, and at which more viewers would matter. */
const LOAD = { full: 0.9, notable: 0.4 };
/** After so many mean viewings, those from the warm-up and their full buffers no longer count. */
export const VIEWINGS_TO_SETTLE = 2;
/** With fewer, one download can fill a link. */
const LEAST_VIEWERS = 10;
/** A drift is so many standard errors, and so large over the run: in points, or as a share of the mean. */
const DRIFT = { deviations: 4, points: 0.05, share: 0.15, parts: 10 };
const MAX_NAMES = 3;

/** A dashboard asks every second, and these follow from the scenario alone. */
const known = new WeakMap<World, string[]>();

function listOf(names: string[]): string {
  const distinct = [...new Set(names)];
  const more = distinct.length > MAX_NAMES ? ` and ${distinct.length - MAX_NAMES} more` : '';
  return distinct.slice(0, MAX_NAMES).join(', ') + more;
}

const nameOf = ({ group, name }: NodeSpec): string => group ?? name;

/** One that a fault has emptied is that fault's doing, and a channel's segments are always new. */
function fillingCaveats({ scenario }: World, { nodes, faults }: Result): string[] {
  const hasChannels = communitiesOf(scenario).some(({ settings }) => settings.audience.live?.share);
  const filling = scenario.nodes.flatMap((node) => {
    const of = (key: string): number => numberAt(nodes[node.name], key) ?? 0;
    // A miss that fails is asked for again and again, however warm the cache.
    const errors = sum(errorsOf(nodes[node.name]?.responses ?? {}).map(([, count]) => count));
    const misses = of('requests') - of('hits') - of('expirations') - errors;
    const fullShare = of('usedBytes') / of('capacityBytes');
    const isFilling =
      fullShare < FULL_SHARE &&
      of('segmentReplacements') === 0 &&
      'hits' in nodes[node.name]! &&
      !node.traits.multicasts &&
      misses > FILLING_MISS_SHARE * of('requests');
    const isStruck = faults.some(({ target }) => target === node.name);
    return isFilling && !isStruck && !hasChannels ? { node, fullShare } : [];
  });
  if (filling.length === 0) return [];
  const { isWarmupAuto, warmupRequests } = scenario.run;
  const remedy = isWarmupAuto
    ? `"run.warmup: auto" stopped after ${warmupRequests} requests; give a larger number.`
    : 'Set "run.warmup: auto".';
  const names = new Set(filling.map(({ node }) => nameOf(node)));
  const fullest = formatShare(Math.max(...filling.map(({ fullShare }) => fullShare)));
  const state =
    names.size === 1
      ? `is still filling, at ${fullest} of its capacity`
      : `are still filling, at up to ${fullest} of their capacity`;
  return [
    `Hit ratios and origin traffic have not settled: ${listOf([...names])} ${state}. ${remedy}`,
  ];
}

/** The link or server that is busiest, with its share of what it can do. */
function busiestOf({ scenario }: World, { links, nodes, measuredMs }: Result): [string, number] {
  const loads: [string, number][] = [
    ...links.map(({ from, to, meanMbps, capacityMbps }): [string, number] => [
      `the link ${from} → ${to}`,
      (meanMbps ?? 0) / capacityMbps,
    ]),
    ...scenario.nodes.map(({ name, server }): [string, number] => [
      `the server ${name}`,
      (numberAt(nodes[name], 'workMs') ?? 0) / (server?.workers ?? Infinity) / measuredMs,
    ]),
  ];
  return loads.reduce((a, b) => (b[1] > a[1] ? b : a));
}

function loadCaveats(world: World, result: Result): string[] {
  const communities = communitiesOf(world.scenario);
  const viewers = sum(
    communities.map(({ name }) => numberAt(result.nodes[name], 'peakViewers') ?? 0),
  );
  if (viewers < LEAST_VIEWERS) return [];
  const watchedMs = Math.max(
    ...communities.map(({ settings }) =>
      settings.trace ? 0 : meanWatchedMs(settings.audience, world.catalog),
    ),
  );
  const [place, load] = busiestOf(world, result);
  const settledMs = VIEWINGS_TO_SETTLE * watchedMs;
  const opening = `Stalls, bit rates and start-ups have not settled: ${place} is ${formatShare(load)} full`;
  if (world.arrivalsEndMs >= settledMs) return [];
  if (load >= LOAD.notable && -world.startMs < watchedMs)
    return [`${opening}, and the audience is still growing. Set "run.warmup: auto".`];
  return load >= LOAD.full
    ? [
        `${opening}, and viewers leave the warm-up with full buffers. Measure for ${formatDuration(settledMs)} or more.`,
      ]
    : [];
}

/** Replay has no links, so it can only say where they would have mattered. */
function replayLinkCaveats(world: World, { nodes, links, measuredMs }: Result): string[] {
  const crowded = communitiesOf(world.scenario).flatMap((node) =>
    isAdaptive(node.settings) && new ViewerPaths(world, node).isLinkFull
      ? `${node.parent!} → ${node.name}`
      : [],
  );
  const overloaded = world.scenario.nodes.flatMap((node) => {
    const uplinks = links.filter(
      ({ from, to }) => to === node.name && parentsOf(node).includes(from),
    );
    const missBytes = numberAt(nodes[node.name], 'servedBytes', 'miss') ?? 0;
    const mbps = (MBPS_PER_BYTE_PER_MS * missBytes) / measuredMs;
    return mbps > sum(uplinks.map(({ capacityMbps }) => capacityMbps))
      ? uplinks.map(({ from, to }) => `${from} → ${to}`)
      : [];
  });
  const full = [...crowded, ...overloaded];
  return full.length === 0
    ? []
    : [
        `Hit ratios can be far off: the link ${listOf(full)} would be full, and replay cannot know what ` +
          'viewers would then choose, or who would leave. Use --engine sim.',
      ];
}

/** Where the renditions come from estimated downloads, on `replay` or soon after a warm-up, and cannot be trusted. */
function estimateCaveats(world: World, hasNetwork: boolean): string[] {
  const estimated = communitiesOf(world.scenario).filter(({ settings }) => {
    const settledMs = VIEWINGS_TO_SETTLE * meanWatchedMs(settings.audience, world.catalog);
    const isEstimated = !hasNetwork || (world.startMs < 0 && world.arrivalsEndMs < settledMs);
    return isAdaptive(settings) && isEstimated;
  });
  // Only players' own rules are tried, so there is no user's code to run.
  const context = { world, catalog: new Catalog(world.catalog), evaluate: () => undefined };
  const erratic = estimated.filter((node) => new ViewerPaths(world, node).isErratic);
  const borderline = estimated.filter(
    (node) =>
      node.settings.player &&
      !node.settings.abr &&
      !erratic.includes(node) &&
      new SessionEstimator(context, node).isBorderline,
  );
  const caveatOf = (nodes: NodeSpec[], reason: string): string[] =>
    nodes.length === 0
      ? []
      : [
          `Bit rates and hit ratios have not settled: for ${listOf(nodes.map(nameOf))}, ${reason}. Only a long run on sim can show it.`,
        ];
  return [
    ...caveatOf(
      erratic,
      'queues are short for the round trip, so a connection’s earlier losses decide which rendition its viewer reaches',
    ),
    ...caveatOf(
      borderline,
      'the throughput is close to what a rendition needs, so small things decide whether players reach it',
    ),
  ];
}

function driftCaveats(result: Result, world: World, batches: HeadlineBatches): string[] {
  const steps = (result.timeline ?? []).filter(
    ({ atMs }) => atMs + result.timelineStepMs <= world.arrivalsEndMs,
  );
  const inParts = (part: (step: TimelineStep) => number, whole: typeof part): number[] =>
    Array.from({ length: DRIFT.parts }, (_, index) => {
      const [from, to] = [index, index + 1].map((at) =>
        Math.floor((at * steps.length) / DRIFT.parts),
      );
      const own = steps.slice(from, to);
      return ratio(sum(own.map(part)), sum(own.map(whole))) ?? [];
    }).flat();
  const segmentsOf = ({ segments = 0 }: TimelineStep): number => segments;
  const series: [title: string, values: number[], isShare: boolean][] = result.timeline
    ? [
        [
          'Origin offload',
          inParts(
            (step) => step.viewerBytes - step.originBytes,
            (step) => step.viewerBytes,
          ),
          true,
        ],
        [
          'The bit rate',
          inParts((step) => segmentsOf(step) * (step.meanBitrateKbps ?? 0), segmentsOf),
          false,
        ],
        [
          'The share of delayed starts',
          inParts(
            (step) => step.delayedStarts,
            (step) => step.requests,
          ),
          true,
        ],
      ]
    : [['The byte hit ratio', batches.valuesOf('byteHitRatio'), true]];
  return series.flatMap(([title, values, isShare]) => {
    if (values.length < DRIFT.parts) return [];
    const { slope, deviations } = trendOf(values);
    const [mean, change] = [sum(values) / values.length, slope * (values.length - 1)];
    const isLarge = Math.abs(change) > (isShare ? DRIFT.points : DRIFT.share * mean);
    const format = isShare ? formatShare : formatKbps;
    return isLarge && deviations > DRIFT.deviations
      ? `${title} has not settled: it drifts from ${format(values[0]!)} in the run’s first tenth to ${format(values.at(-1)!)} in its last. Lengthen the warm-up or the run.`
      : [];
  });
}

/** A fault, a daily curve or a trace is meant to move the figures, and a cause that is known is named in a drift's place. */
export function settlingCaveats(world: World, result: Result, batches: HeadlineBatches): string[] {
  const isStruck = result.faults.length > 0;
  const ofLoad = result.timeline
    ? isStruck
      ? []
      : loadCaveats(world, result)
    : replayLinkCaveats(world, result);
  const causes = [
    ...fillingCaveats(world, result),
    ...ofLoad,
    ...ensure(known, world, () => estimateCaveats(world, result.timeline !== null)),
  ];
  const varies = communitiesOf(world.scenario).some(
    ({ settings }) => settings.trace ?? settings.audience.rateCurve,
  );
  const isExplained = isStruck || varies || ofLoad.length > 0;
  const drifts = isExplained ? [] : driftCaveats(result, world, batches);
  // A cache that fills explains its hits, and nothing else.
  return [
    ...causes,
    ...drifts.filter((drift) => causes.length === 0 || drift.startsWith('The bit rate')),
  ];
}
