// Finds the synthetic audience whose choices of titles look most like a log's. Both are measured in
// the same way, so the bias of a short log cancels out.
import { Catalog, generateCatalog } from '../../../model/catalog.js';
import { ensure } from '../../../model/collections.js';
import { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import { Audience, type AudienceSpec } from '../../../model/workload/audience.js';
import type { Lengths } from './catalog.js';
import { minimise } from './pattern-search.js';

/** A trial draws at least this many choices, in repeats of a short log, and a long log gives its last. */
const DRAWS = { least: 50_000, most: 200_000 };
/** With fewer in the time of the log, each would be an upheaval that the seed decides. */
const LEAST_CHANGES = 8;
const MOST_SEEDS = 12;
const SHUFFLES = 8;
/** Drift must stand out from the shuffled logs by so many of their standard deviations. */
const DRIFT_DEVIATIONS = 4;
const MAX_VIDEOS = 1_000_000;
/** A log cannot show a catalogue that is much larger than what was asked for. */
const MOST_VIDEOS_PER_SEEN = 20;
/** Each shift moves every video, which a run must afford. */
const MOST_MOVES_PER_REQUEST = 20;
/** The most by which drawn lengths may move a share of reuse, as a standard deviation over so many seeds. */
const SEED_NOISE = { most: 0.01, seeds: 8 };

export type Popularity = Pick<AudienceSpec, 'zipf' | 'drift' | 'rankChanges'> & { videos: number };

interface Choices {
  /** The videos, in the order of their viewers' arrival. */
  choices: Uint32Array;
  arrivalsPerMs: number;
  /** How many titles the whole log has. */
  seen: number;
  profile: Profile;
}

interface Profile {
  /** The share of the chosen video whose title was among the last 1, 2, 4, … choices. It decides LRU's hits. */
  reuse: number[];
  /** The share that went to the first 1, 2, 4, … titles. */
  top: number[];
  titles: number;
}

const doublings = (most: number): number[] =>
  Array.from({ length: Math.ceil(Math.log2(most)) + 1 }, (_, power) => 2 ** power);

/** `lengths` is by video. A long one weighs more in a cache's bytes. */
function profileOf(choices: Uint32Array, lengths: ArrayLike<number>, topTitles: number): Profile {
  const [lasts, counts] = [new Int32Array(lengths.length).fill(-1), new Int32Array(lengths.length)];
  let total = 0;
  const within = doublings(choices.length).map(() => 0);
  choices.forEach((video, at) => {
    if (counts[video]!++ > 0) within[32 - Math.clz32(at - lasts[video]! - 1)]! += lengths[video]!;
    total += lengths[video]!;
    lasts[video] = at;
  });
  const sorted = counts
    .filter((count) => count > 0)
    .sort()
    .reverse();
  return {
    reuse: within.map((_, power) => sum(within.slice(0, power + 1)) / total),
    top: doublings(topTitles).map((titles) => sum(sorted.subarray(0, titles)) / choices.length),
    titles: sorted.length,
  };
}

/** Whether titles come back sooner than they do when the choices are in random order. */
function hasDrift(choices: Uint32Array, lengths: number[]): boolean {
  const random = new Random(1, 'shuffles');
  const soonness = (order: Uint32Array): number => sum(profileOf(order, lengths, 1).reuse);
  const order = choices.slice();
  const shuffled = Array.from({ length: SHUFFLES }, () => {
    order.forEach((video, at) => {
      const other = random.below(at + 1);
      [order[at], order[other]] = [order[other]!, video];
    });
    return soonness(order);
  });
  return soonness(choices) - sum(shuffled) / SHUFFLES > DRIFT_DEVIATIONS * deviationOf(shuffled);
}

const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));

function deviationOf(values: number[]): number {
  const mean = sum(values) / values.length;
  return Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1));
}

/** What the audiences of so many seeds do in the time of the log. Live channels have no `lengths`. */
function trialsOf(
  popularity: Popularity,
  lengths: Lengths | undefined,
  { choices, arrivalsPerMs, seen }: Choices,
  seeds: number,
): Profile[] {
  const spec = {
    ...{
      videos: popularity.videos,
      minSegments: lengths?.min ?? 1,
      maxSegments: lengths?.max ?? 1,
    },
    ...{ segmentMs: 1, segmentBytes: 1, prefixSegments: 1, renditionShares: [1] },
    assets: lengths?.listed.map((segments) => ({ segments, segmentBytes: 1 })),
  };
  return Array.from({ length: seeds }, (_, seed) => {
    const catalog = new Catalog(generateCatalog(spec, seed));
    const audience = new Audience(
      { ...popularity, arrivalsPerMs, tasteShift: 0 },
      catalog,
      seed,
      'fit',
    );
    return profileOf(
      choices.map(() => audience.take().video),
      catalog.data.videoSegments,
      seen,
    );
  });
}

function searchFor(log: Choices, lengths: Lengths | undefined, mayDrift: boolean): Popularity {
  const { choices, arrivalsPerMs, seen, profile: logged } = log;
  const seeds = Math.min(MOST_SEEDS, Math.ceil(DRAWS.least / choices.length));
  const known = new Map<string, number>();
  const lossOf = (popularity: Popularity): number => {
    const trials = trialsOf(popularity, lengths, log, seeds);
    const mean = (of: (trial: Profile) => number): number => sum(trials.map(of)) / seeds;
    // Each seed's own error counts, so that a setting which is right only on average loses.
    const misfit = (key: 'reuse' | 'top'): number =>
      mean((trial) => sum(logged[key].map((share, at) => (trial[key][at]! - share) ** 2)));
    const excess = Math.log(mean(({ titles }) => titles) / logged.titles);
    // Reuse decides hits, and the rest steadies it. A tenth too many titles weighs as one point.
    return misfit('reuse') + misfit('top') / 4 + (excess / 10) ** 2;
  };
  const search = (
    start: number[],
    steps: number[],
    more: (rest: number[], videos: number) => Partial<Popularity>,
  ): { popularity: Popularity; point: number[]; loss: number } => {
    const at = ([zipf, size, ...rest]: number[]): Popularity => {
      const videos = Math.min(
        MAX_VIDEOS,
        Math.round(seen * clamp(2 ** size!, 1, MOST_VIDEOS_PER_SEEN)),
      );
      return { videos, zipf: Number(clamp(zipf!, 0, 10).toFixed(2)), ...more(rest, videos) };
    };
    const best = minimise(
      (point) => ensure(known, JSON.stringify(at(point)), () => lossOf(at(point))),
      start,
      steps,
    );
    return { ...best, popularity: at(best.point) };
  };
  const still = search([0.8, 0], [0.16, 0.32], () => ({}));
  if (!mayDrift) return still.popularity;
  // Both kinds count their changes over the whole log, in powers of 2.
  const requestsBetween = (changes: number): number =>
    Math.max(1, choices.length / 2 ** Math.max(Math.log2(LEAST_CHANGES), changes));
  const shifting = search(
    [...still.point, 4, 3],
    [0.16, 0.32, 2, 2],
    ([changes, distance], videos) => ({
      drift: {
        everyRequests: Math.ceil(
          Math.max(videos / MOST_MOVES_PER_REQUEST, requestsBetween(changes!)),
        ),
        distance: Math.round(clamp(2 ** distance!, 2, videos)),
      },
    }),
  );
  const swapping = search([...still.point, Math.log2(seen / 4)], [0.16, 0.32, 2], ([changes]) => {
    const pairs = Math.ceil(Math.min(MOST_MOVES_PER_REQUEST, 2 ** changes! / choices.length));
    const everyMs = Number((requestsBetween(changes!) / arrivalsPerMs).toPrecision(2));
    return { rankChanges: { everyMs: Math.max(1, Math.round(everyMs)), pairs } };
  });
  return [still, shifting, swapping].reduce((a, b) => (b.loss < a.loss ? b : a)).popularity;
}

/**
 * Under drift the seed decides which video becomes the most popular. Where its length would then
 * decide the hits, all videos get one length.
 */
export function fitPopularity(
  all: Uint32Array,
  arrivalsPerMs: number,
  lengths: Lengths | undefined,
): Popularity & { lengths: Lengths | undefined } {
  const seen = new Set(all).size;
  if (seen === 1) return { videos: 1, zipf: 0, lengths };
  const choices = all.subarray(-DRAWS.most);
  const titles =
    lengths?.logged ?? new Array<number>(all.reduce((a, b) => Math.max(a, b)) + 1).fill(1);
  const log = { choices, arrivalsPerMs, seen, profile: profileOf(choices, titles, seen) };
  const withoutDrift = (): Popularity & { lengths: Lengths | undefined } => ({
    ...searchFor(log, lengths, false),
    lengths,
  });
  if (!lengths || !hasDrift(choices, titles)) return withoutDrift();
  const mean = Math.round(sum(all.map((video) => titles[video]!)) / all.length);
  const even = { logged: titles, listed: [], min: mean, max: mean };
  const popularity = searchFor(log, even, true);
  if (!popularity.drift && !popularity.rankChanges) return withoutDrift();
  const [varied, alike] = [lengths, even].map((each) => {
    const trials = trialsOf(popularity, each, log, SEED_NOISE.seeds);
    return Math.max(
      ...log.profile.reuse.map((_, at) => deviationOf(trials.map(({ reuse }) => reuse[at]!))),
    );
  });
  const isSteady = varied! ** 2 - alike! ** 2 <= SEED_NOISE.most ** 2;
  return { ...popularity, lengths: isSteady ? lengths : even };
}
