import { sum } from '../../../model/statistics.js';
import { TraceCatalog } from '../../../model/trace/trace-catalog.js';
import type { ViewingList } from '../../../model/workload/listed-arrivals.js';
import { valueAt } from '../../../topology/expectations.js';
import { formatCount, formatDuration } from '../../../topology/format.js';
import type { KeyPath } from '../../../topology/input-error.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import { ancestorsOf, findNode, nodesOfRole, type RunSpec } from '../../../topology/scenario.js';
import type { Draft } from '../../../topology/schema.js';
import type { ScenarioSource } from '../../../topology/source.js';
import { printable } from '../../system/table.js';
import { blaming, type Supplier } from '../supplier.js';
import { CommunityTrace } from './community-trace.js';
import { hasSizes, type TraceSummary } from './intake.js';
import { readTrace } from './read-trace.js';
import { RequestList } from './request-list.js';
import { warningsOf } from './warnings.js';

/** The settings of a synthetic audience, all of which a trace answers. */
const AUDIENCE_KEYS = [
  ...['arrivals', 'rateCurve', 'zipf', 'drift'],
  ...['rankChanges', 'prefers', 'tasteShift', 'devices', 'watch'],
];

interface Reading {
  community: string;
  trace: CommunityTrace;
  summary: TraceSummary;
}

const positionOf = (community: string, key = 'trace'): KeyPath => ['nodes', community, key];

async function readAll(
  draft: Draft,
  source: ScenarioSource,
  catalog: TraceCatalog,
): Promise<Reading[]> {
  const readings: Reading[] = [];
  for (const { name, settings } of nodesOfRole<CommunitySettings>(draft, 'community')) {
    const { trace: given } = settings;
    if (!given) continue;
    source.refuse(
      AUDIENCE_KEYS.map((key) => positionOf(name, key))
        .filter((path) => valueAt(source.data, path) !== undefined)
        .map((path) => ({ path, message: 'Leave this out: the trace says who watches what.' })),
    );
    await blaming(source, positionOf(name), async () => {
      const list = new RequestList();
      const summary = await readTrace(given.file, given, list);
      const trace = new CommunityTrace(given, list, hasSizes(summary));
      readings.push({ community: name, trace, summary });
      trace.enterInto(catalog, draft.catalog.segmentBytes);
    });
  }
  return readings;
}

/** Puts all lists on one clock, which starts at the first viewing. Returns the time of the last. */
function startAtZero(lists: ViewingList[]): number {
  const firstMs = Math.min(...lists.map(({ atMs }) => atMs[0]!));
  for (const list of lists) list.atMs = list.atMs.map((ms) => ms - firstMs);
  return Math.max(...lists.map(({ atMs }) => atMs.at(-1)!));
}

/** Multicast channels carry a video from its start, so there only a viewing's length is kept. */
function fitChannels(draft: Draft, community: string, list: ViewingList): string[] {
  const { from, only = {} } = list;
  const above = ancestorsOf(draft, findNode(draft, community)!);
  if (!from || !above.some(({ traits }) => traits.multicasts)) return [];
  const isChanged = from.some((block) => block > 0) || Object.keys(only).length > 0;
  list.segments = list.segments.map((end, index) => only[index]?.length ?? end - from[index]!);
  list.from = list.only = undefined;
  const note =
    'Multicast plays every video from its start, so the joins and seeks in this trace are not repeated.';
  return isChanged ? [`${positionOf(community).join('.')}: ${note}`] : [];
}

/** Where there are only traces, a run ends with them. Returns a warning if it asked for more. */
function fitRun(run: RunSpec, viewings: number, source: ScenarioSource): string[] {
  const left = viewings - run.warmupRequests;
  if (left <= 0) {
    const message = `The traces have only ${formatCount(viewings)} viewings. Leave some to measure.`;
    source.refuse([{ path: ['run', 'warmup'], message }]);
  }
  if (run.durationMs !== undefined) return [];
  // With no length of its own, the run has all that the traces ask for.
  if (run.requests === undefined && valueAt(source.data, ['run', 'end']) === undefined)
    run.end = 'finished';
  const isShort = (run.requests ?? 0) > left;
  run.requests = Math.min(run.requests ?? left, left);
  return isShort ? [`run.requests: The traces end after ${formatCount(left)} of them.`] : [];
}

/** Reads the communities' traces, which give the catalogue and may give the run's length. */
export const supply: Supplier = async (draft, source) => {
  const hasLengths = valueAt(source.data, ['catalog', 'length']) !== undefined;
  const catalog = new TraceCatalog(draft.catalog, hasLengths ? draft.seed : undefined);
  const readings = await readAll(draft, source, catalog);
  if (readings.length === 0) return {};
  const sizeless = readings.filter(
    ({ trace, summary }) => !hasSizes(summary) && !trace.isSegmented,
  );
  const data = catalog.build();
  const lists = readings.map(({ trace }) => trace.viewings(catalog, data));
  const spanMs = Math.max(1, startAtZero(lists));
  const warnings = readings.flatMap(({ trace, summary }) => [
    ...warningsOf(summary, { isScenario: true }),
    ...trace.notes.map((note) => printable(`${summary.file}: ${note}`)),
  ]);
  if (!hasLengths) {
    const note =
      'It has no sizes, so every object counts as one byte. Set catalog.length to give them lengths.';
    warnings.push(...sizeless.map(({ summary }) => printable(`${summary.file}: ${note}`)));
  }
  if (catalog.evenlyCut > 0) {
    warnings.push(
      `The byte ranges of ${formatCount(catalog.evenlyCut)} objects end in too many places, ` +
        'so each is rounded to whole blocks.',
    );
  }
  readings.forEach(({ community }, index) => {
    warnings.push(...fitChannels(draft, community, lists[index]!));
  });
  const isBlockGiven = valueAt(source.data, ['catalog', 'block']) !== undefined;
  if (!isBlockGiven && readings.some(({ trace }) => trace.isSegmented)) {
    warnings.push(
      `Segments are taken to play for ${formatDuration(data.segmentMs)}. Set catalog.block if they do not.`,
    );
  }
  const run = { ...draft.run };
  if (readings.length === nodesOfRole(draft, 'community').length) {
    warnings.push(...fitRun(run, sum(lists.map(({ atMs }) => atMs.length)), source));
  }
  return {
    catalog: {
      data: { ...data, hasDrawnLengths: sizeless.length > 0 },
      at: positionOf(readings[0]!.community),
    },
    warnings,
    fill(final) {
      final.run.requests = run.requests;
      final.run.end = run.end;
      const communities = nodesOfRole<CommunitySettings>(final, 'community');
      readings.forEach(({ community, trace, summary }, index) => {
        const { settings } = communities.find(({ name }) => name === community)!;
        const viewings = lists[index]!;
        const { isSegmented: segmented, notSegments } = trace;
        const figures = { ...summary, segmented, notSegments, viewings: viewings.atMs.length };
        settings.trace = { ...settings.trace!, viewings, summary: figures };
        settings.audience.arrivalsPerMs = viewings.atMs.length / spanMs;
      });
    },
  };
};
