import { sum } from '../../../model/statistics.js';
import { TraceCatalog } from '../../../model/trace/trace-catalog.js';
import type { ViewingList } from '../../../model/workload/listed-arrivals.js';
import { valueAt } from '../../../topology/expectations.js';
import { formatCount, formatDuration } from '../../../topology/format.js';
import type { KeyPath } from '../../../topology/input-error.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import { nodesOfRole, type RunSpec } from '../../../topology/scenario.js';
import type { Draft } from '../../../topology/schema.js';
import type { ScenarioSource } from '../../../topology/source.js';
import { blaming, type Supplier } from '../supplier.js';
import { CommunityTrace } from './community-trace.js';
import type { TraceSummary } from './intake.js';
import { readTrace, warningsOf } from './read-trace.js';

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

const placeOf = (community: string, key = 'trace'): KeyPath => ['nodes', community, key];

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
      AUDIENCE_KEYS.map((key) => placeOf(name, key))
        .filter((path) => valueAt(source.data, path) !== undefined)
        .map((path) => ({ path, message: 'Leave this out: the trace says who watches what.' })),
    );
    await blaming(source, placeOf(name), async () => {
      const trace = new CommunityTrace(given);
      readings.push({ community: name, trace, summary: await readTrace(given.file, given, trace) });
      trace.enterInto(catalog);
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

/** Where there are only traces, a run ends with them. Returns a warning if it asked for more. */
function fitRun(run: RunSpec, viewings: number, source: ScenarioSource): string[] {
  const left = viewings - run.warmupRequests;
  if (left <= 0) {
    const message = `The traces have only ${formatCount(viewings)} viewings. Leave some to measure.`;
    source.refuse([{ path: ['run', 'warmup'], message }]);
  }
  if (run.durationMs !== undefined) return [];
  const isShort = (run.requests ?? 0) > left;
  run.requests = Math.min(run.requests ?? left, left);
  return isShort ? [`run.requests: The traces end after ${formatCount(left)} of them.`] : [];
}

/** Reads the communities' traces, which give the catalogue and may give the run's length. */
export const supply: Supplier = async (draft, source) => {
  const catalog = new TraceCatalog(draft.catalog);
  const readings = await readAll(draft, source, catalog);
  if (readings.length === 0) return {};
  const data = catalog.build();
  const lists = readings.map(({ trace }) => trace.viewings(catalog, data));
  const spanMs = Math.max(1, startAtZero(lists));
  const warnings = readings.flatMap(({ summary }) => warningsOf(summary));
  const isBlockGiven = valueAt(source.data, ['catalog', 'block']) !== undefined;
  if (!isBlockGiven && readings.some(({ trace }) => trace.isSegmented)) {
    warnings.push(
      `Segments are taken to play for ${formatDuration(data.blockMs)}. Set catalog.block if they do not.`,
    );
  }
  const run = { ...draft.run };
  if (readings.length === nodesOfRole(draft, 'community').length) {
    warnings.push(...fitRun(run, sum(lists.map(({ atMs }) => atMs.length)), source));
  }
  return {
    catalog: { data, at: placeOf(readings[0]!.community) },
    warnings,
    fill(final) {
      final.run.requests = run.requests;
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
