// Finds the synthetic audience whose choices of titles look most like a log's. Both are measured in
// the same way, so the bias of a short log cancels out.
import { Catalog, generateCatalog } from '../../../model/catalog.js';
import { ensure } from '../../../model/collections.js';
import { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import { Audience, type AudienceSpec } from '../../../model/workload/audience.js';

/** A trial draws at least this many choices, in repeats of a short log, and a long log gives its last. */
const DRAWS = { least: 30_000, most: 200_000 };
const SHUFFLES = 8;
/** Drift must stand out from the shuffled logs by so many of their standard deviations. */
const DRIFT_DEVIATIONS = 4;
const MAX_VIDEOS = 1_000_000;
/** A log cannot show a catalogue that is much larger than what was asked for. */
const MOST_VIDEOS_PER_SEEN = 20;
/** Each shift moves every video, which a run must afford. */
const MOST_MOVES_PER_REQUEST = 20;
const HALVINGS = 5;

export type Popularity = Pick<AudienceSpec, 'zipf' | 'drift' | 'rankChanges'> & { videos: number };

interface Profile {
  /** The share of choices whose title was among the last 1, 2, 4, … choices. It decides LRU's hits. */
  reuse: number[];
  /** The share that went to the first 1, 2, 4, … titles. */
  top: number[];
  titles: number;
}

const doublings = (most: number): number[] =>
  Array.from({ length: Math.ceil(Math.log2(most)) + 1 }, (_, power) => 2 ** power);

function profileOf(choices: Uint32Array, videos: number, topTitles: number): Profile {
  const [lasts, counts] = [new Int32Array(videos).fill(-1), new Int32Array(videos)];
  const within = doublings(choices.length).map(() => 0);
  choices.forEach((video, at) => {
    if (counts[video]!++ > 0) within[32 - Math.clz32(at - lasts[video]! - 1)]!++;
    lasts[video] = at;
  });
  const sorted = counts
    .filter((count) => count > 0)
    .sort()
    .reverse();
  return {
    reuse: within.map((_, power) => sum(within.slice(0, power + 1)) / choices.length),
    top: doublings(topTitles).map((titles) => sum(sorted.subarray(0, titles)) / choices.length),
    titles: sorted.length,
  };
}

/** Whether titles come back sooner than they do when the choices are in random order. */
function hasDrift(choices: Uint32Array, videos: number): boolean {
  const random = new Random(1, 'shuffles');
  const soonness = (order: Uint32Array): number => sum(profileOf(order, videos, 1).reuse);
  const order = choices.slice();
  const shuffled = Array.from({ length: SHUFFLES }, () => {
    order.forEach((video, at) => {
      const other = random.below(at + 1);
      [order[at], order[other]] = [order[other]!, video];
    });
    return soonness(order);
  });
  const mean = sum(shuffled) / SHUFFLES;
  const deviation = Math.sqrt(sum(shuffled.map((value) => (value - mean) ** 2)) / (SHUFFLES - 1));
  return soonness(choices) - mean > DRIFT_DEVIATIONS * deviation;
}

/** Hooke and Jeeves's pattern search, which needs no gradient. */
function minimise(
  loss: (point: number[]) => number,
  start: number[],
  firstSteps: number[],
): { point: number[]; loss: number } {
  let best = { point: start, loss: loss(start) };
  const improves = (point: number[]): boolean => {
    const value = loss(point);
    if (value >= best.loss) return false;
    best = { point, loss: value };
    return true;
  };
  for (let halvings = 0; halvings < HALVINGS;) {
    const base = best.point;
    firstSteps.forEach((first, axis) => {
      const moved = (sign: number): number[] =>
        best.point.with(axis, best.point[axis]! + (sign * first) / 2 ** halvings);
      if (!improves(moved(1))) improves(moved(-1));
    });
    if (best.point === base) halvings++;
    else improves(best.point.map((value, axis) => 2 * value - base[axis]!));
  }
  return best;
}

const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));

/** `all` has the videos in the order of their viewers' arrival. `mayDrift` is false for live channels. */
export function fitPopularity(
  all: Uint32Array,
  arrivalsPerMs: number,
  mayDrift: boolean,
): Popularity {
  const choices = all.subarray(-DRAWS.most);
  const seen = new Set(all).size;
  if (seen === 1) return { videos: 1, zipf: 0 };
  const numbers = all.reduce((a, b) => Math.max(a, b)) + 1;
  const logged = profileOf(choices, numbers, seen);
  const seeds = Array.from(
    { length: Math.min(50, Math.ceil(DRAWS.least / choices.length)) },
    (_, seed) => seed,
  );
  const drawn = new Uint32Array(choices.length);
  const known = new Map<string, number>();
  const lossOf = (popularity: Popularity): number => {
    const { videos } = popularity;
    const spec = {
      videos,
      minSegments: 1,
      maxSegments: 1,
      segmentMs: 1,
      segmentBytes: 1,
      prefixSegments: 1,
      renditionShares: [1],
    };
    const catalog = new Catalog(generateCatalog(spec, 0));
    const trials = seeds.map((seed) => {
      const audience = new Audience(
        { ...popularity, arrivalsPerMs, tasteShift: 0 },
        catalog,
        seed,
        'fit',
      );
      for (let at = 0; at < drawn.length; at++) drawn[at] = audience.take().video;
      return profileOf(drawn, videos, seen);
    });
    const mean = (of: (trial: Profile) => number): number => sum(trials.map(of)) / trials.length;
    const misfit = (key: 'reuse' | 'top'): number =>
      sum(logged[key].map((share, at) => (mean((trial) => trial[key][at]!) - share) ** 2));
    // A tenth too many titles weighs as much as one share that is a point off.
    return (
      misfit('reuse') +
      misfit('top') +
      (Math.log(mean(({ titles }) => titles) / logged.titles) / 10) ** 2
    );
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
  if (!mayDrift || !hasDrift(choices, numbers)) return still.popularity;
  // Both kinds count their changes over the whole log, in powers of 2.
  const requestsBetween = (changes: number): number =>
    Math.max(1, choices.length / 2 ** Math.max(0, changes));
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
