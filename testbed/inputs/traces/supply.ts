import { ensure, firstPassing } from '../../../model/collections.js';
import { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import { dealt, scaled } from '../../../model/trace/scale.js';
import type { ViewingList } from '../../../model/workload/listed-arrivals.js';
import { communitiesOf, type CommunitySpec } from '../../../services/world.js';
import { valueAt } from '../../../topology/expectations.js';
import { formatCount, formatDuration } from '../../../topology/format.js';
import type { KeyPath } from '../../../topology/input-error.js';
import { ancestorsOf, findNode, type RunSpec } from '../../../topology/scenario.js';
import type { Draft } from '../../../topology/schema.js';
import type { ScenarioSource } from '../../../topology/source.js';
import { blaming, type Supplier } from '../supplier.js';
import { play, type SharedReading } from './catalogs.js';
import { readForViewers, warningsOn } from './readings.js';

/** As many as a trace may have requests. */
const MAX_SCALED_STEPS = 100_000_000;

/** The settings of a synthetic audience, all of which a trace answers. */
const AUDIENCE_KEYS = [
  ...['arrivals', 'rateCurve', 'zipf', 'drift'],
  ...['rankChanges', 'prefers', 'tasteShift', 'devices', 'watch'],
];

const positionOf = (community: string, key = 'trace'): KeyPath => ['nodes', community, key];

async function readAll(draft: Draft, source: ScenarioSource): Promise<SharedReading[]> {
  const groups = new Map<string, CommunitySpec[]>();
  for (const node of communitiesOf(draft)) {
    const { name, group, settings } = node;
    if (!settings.trace) continue;
    source.refuse(
      AUDIENCE_KEYS.map((key) => positionOf(name, key))
        .filter((path) => valueAt(source.data, path) !== undefined)
        .map((path) => ({ path, message: 'Leave this out: the trace says who watches what.' })),
    );
    ensure(groups, JSON.stringify([group ?? name, settings.trace]), () => []).push(node);
  }
  const readings: SharedReading[] = [];
  for (const members of groups.values()) {
    const { name, settings } = members[0]!;
    const read = await blaming(source, positionOf(name), () =>
      readForViewers([settings.trace!.file], settings.trace!, { isScenario: true }),
    );
    readings.push({ ...read, members });
  }
  return readings;
}

function checkScale(
  list: ViewingList,
  { name, settings }: CommunitySpec,
  source: ScenarioSource,
): void {
  const { scale } = settings.trace!;
  const most = MAX_SCALED_STEPS / (list.logged?.steps.length ?? list.atMs.length);
  if (scale <= Math.max(1, most)) return;
  const message = `This trace can be scaled by at most ${Math.floor(10 * most) / 10}. Take a shorter part, or use "streambed fit".`;
  source.refuse([{ path: [...positionOf(name), 'scale'], message }]);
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
function fitRun(run: RunSpec, lists: ViewingList[], source: ScenarioSource): string[] {
  const { startAtMs, warmupRequests } = run;
  const countFrom = (fromMs: number): number =>
    sum(
      lists.map(({ atMs }) => atMs.length - firstPassing(atMs.length, (at) => atMs[at]! >= fromMs)),
    );
  const viewings = countFrom(0);
  const left = startAtMs === undefined ? viewings - warmupRequests : countFrom(startAtMs);
  if (left === 0 && startAtMs !== undefined) {
    const lastMs = Math.max(...lists.map(({ atMs }) => atMs.at(-1) ?? 0));
    const message = `The traces end after ${formatDuration(lastMs)}. Name an earlier place.`;
    source.refuse([{ path: ['run', 'startAt'], message }]);
  }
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
  const readings = await readAll(draft, source);
  if (readings.length === 0) return {};
  const at = positionOf(readings[0]!.members[0]!.name);
  const played = await blaming(source, at, () => play(readings, draft, source));
  const warnings = [
    ...readings.flatMap((reading) => warningsOn(reading, { isScenario: true })),
    ...played.warnings,
  ];
  const spanMs = Math.max(1, startAtZero(played.lists));
  let { data } = played;
  const shares = readings.flatMap(({ members, summary }, index) => {
    const { name, group = name, settings } = members[0]!;
    const logged = played.lists[index]!;
    checkScale(logged, members[0]!, source);
    const { list, catalog } = scaled(
      logged,
      data,
      settings.trace!.scale,
      new Random(draft.seed, 'scale', group),
    );
    data = catalog;
    if (list.atMs.length === 0)
      source.refuse([
        { path: [...positionOf(name), 'scale'], message: 'This leaves no viewer. Raise it.' },
      ]);
    return dealt(list, members.length, new Random(draft.seed, 'members', group)).map(
      (viewings, member) => {
        const figures = {
          ...summary,
          ...played.recognised[index]!,
          viewings: viewings.atMs.length,
        };
        return { community: members[member]!.name, viewings, figures };
      },
    );
  });
  for (const { community, viewings } of shares)
    warnings.push(...fitChannels(draft, community, viewings));
  const run = { ...draft.run };
  if (shares.length === communitiesOf(draft).length)
    warnings.push(
      ...fitRun(
        run,
        shares.map(({ viewings }) => viewings),
        source,
      ),
    );
  return {
    catalog: { data, at },
    warnings,
    fill(final) {
      final.run.requests = run.requests;
      final.run.end = run.end;
      for (const { community, viewings, figures } of shares) {
        const { settings } = findNode(final, community) as CommunitySpec;
        settings.trace = { ...settings.trace!, viewings, summary: figures };
        settings.audience.arrivalsPerMs = viewings.atMs.length / spanMs;
        if (settings.bufferMs === undefined)
          settings.bufferSegments = figures.sessions?.bufferSegments ?? settings.bufferSegments;
      }
    },
  };
};
