// A larger or a smaller audience like a logged one. An added viewer is no copy of a logged one, which
// would hit whatever that one had loaded. It takes its title from one, and its behaviour from another.
import type { CatalogData } from '../catalog.js';
import { ensure } from '../collections.js';
import type { Random } from '../random.js';
import type { Viewing } from '../workload/arrivals.js';
import { ViewingListWriter, viewingIn, type ViewingList } from '../workload/listed-arrivals.js';
import { loggedViewing } from '../workload/logged-viewing.js';
import { indexAt, segmentCount } from '../workload/segment-range.js';

/** A title's popularity is taken to hold from so many of its viewings before one to as many after. */
const NEIGHBOURS = 16;
/** Titles with fewer viewings than this owe some of them to chance. */
const RARE_VIEWINGS = 10;
/** Behaviour comes from the best of so many viewings that began at about the same time. */
const MODELS = { tried: 12, within: 100 };

/** The catalogue with further videos, each of the sizes of the one that is listed. */
function withTwins(catalog: CatalogData, originals: number[]): CatalogData {
  const extended = (values: ArrayLike<number> & Iterable<number>): number[] => [
    ...values,
    ...originals.map((video) => values[video]!),
  ];
  const { videoSegments, segmentBytes, videoBytes, listedSizes } = catalog;
  return {
    ...catalog,
    videoSegments: Uint32Array.from(extended(videoSegments)),
    segmentBytes: Float64Array.from(extended(segmentBytes)),
    videoBytes: Float64Array.from(extended(videoBytes)),
    ...(listedSizes && {
      listedSizes: { ...listedSizes, firsts: Int32Array.from(extended(listedSizes.firsts)) },
    }),
  };
}

/** The same shares of another video, with the same seeks and renditions. */
function transfer(
  model: Viewing,
  atMs: number,
  video: number,
  ratio: number,
  length: number,
): Viewing {
  const count = segmentCount(model);
  const positions: number[] = [];
  const only: number[] = [];
  for (let first = 0, end = 1; first < count; first = end++) {
    while (end < count && indexAt(model, end) === indexAt(model, end - 1) + 1) end++;
    const start = indexAt(model, first);
    const from = Math.min(length - 1, Math.round(ratio * start));
    const to = Math.min(length, Math.max(from + 1, Math.round(ratio * (start + end - first))));
    for (let index = from; index < to; index++) {
      // Only a session may go back.
      if (!model.logged && index <= (only.at(-1) ?? -1)) continue;
      only.push(index);
      // A start takes as many segments in a video of any length.
      const step = index - from;
      positions.push(
        Math.min(end - 1, first + (step < 2 ? step : Math.max(1, Math.floor(step / ratio)))),
      );
    }
  }
  const { logged } = model;
  if (logged)
    return loggedViewing(atMs, video, only, {
      ...logged,
      choices: positions.map((at) => logged.choices[at]!),
    });
  const [from, segments] = [only[0]!, only.at(-1)! + 1];
  return {
    atMs,
    video,
    rendition: 0,
    from,
    segments,
    ...(only.length < segments - from && { only }),
  };
}

/** Draws further viewings. A rank is a place in the list, so that drawing ranks keeps the daily curve. */
class Newcomers {
  /** For each title that the log lacks: the one whose sizes it has. */
  readonly twins: number[] = [];
  private readonly ranksByVideo = new Map<number, number[]>();
  private readonly videosByCount = new Map<number, number[]>();
  private readonly unseen = new Map<number, number>();
  private readonly unseenCount: number;

  constructor(
    private readonly list: ViewingList,
    private readonly catalog: CatalogData,
    private readonly random: Random,
  ) {
    list.videos.forEach((video, rank) => ensure(this.ranksByVideo, video, () => []).push(rank));
    for (const [video, { length }] of this.ranksByVideo)
      ensure(this.videosByCount, length, () => []).push(video);
    const [once = 0, twice = 0] = [1, 2].map((count) => this.videosByCount.get(count)?.length ?? 0);
    // Chao's estimate of the titles that nobody asked for, in its form for small samples.
    this.unseenCount = Math.round((once * (once - 1)) / (2 * (twice + 1)));
  }

  draw(copies: number): { rank: number; video: number }[] {
    const drawn: { rank: number; video: number }[] = [];
    for (const [video, ranks] of this.ranksByVideo) {
      ranks.forEach((_, at) => {
        for (let left = copies - this.random.fraction(); left > 0; left--)
          drawn.push({ rank: this.rankNear(ranks, at), video: this.titleFor(video, ranks.length) });
      });
    }
    return drawn.sort((a, b) => a.rank - b.rank);
  }

  viewingAt(rank: number, video: number): Viewing {
    const { list, random } = this;
    const { videoSegments } = this.catalog;
    const before = Math.floor(rank);
    const fromMs = list.atMs[before]!;
    const atMs = fromMs + (rank - before) * ((list.atMs[before + 1] ?? fromMs) - fromMs);
    const length = videoSegments[this.twins[video - videoSegments.length] ?? video]!;
    if (!list.from && !list.logged) return { atMs, video, rendition: 0, segments: length };
    const [least, most] = [
      Math.max(0, before - MODELS.within),
      Math.min(list.atMs.length - 1, before + MODELS.within),
    ];
    const ratioOf = (model: number): number => length / videoSegments[list.videos[model]!]!;
    const misfit = (model: number): number =>
      list.videos[model] === video ? Infinity : Math.abs(Math.log(ratioOf(model)));
    const model = Array.from({ length: MODELS.tried }, () => random.between(least, most)).reduce(
      (best, other) => (misfit(other) < misfit(best) ? other : best),
    );
    return transfer(viewingIn(list, model), atMs, video, ratioOf(model), length);
  }

  private rankNear(ranks: number[], at: number): number {
    const last = this.list.atMs.length - 1;
    if (ranks.length <= NEIGHBOURS) return last * this.random.fraction();
    const [low, high] = [Math.max(0, at - NEIGHBOURS), Math.min(ranks.length - 1, at + NEIGHBOURS)];
    const reach = (NEIGHBOURS * (ranks[high]! - ranks[low]!)) / (high - low);
    // Mirrored at both ends, which would otherwise get too few.
    const rank = Math.abs(ranks[at]! + reach * (2 * this.random.fraction() - 1));
    return Math.max(0, rank > last ? 2 * last - rank : rank);
  }

  /** Good and Turing: the titles seen n times will together get as much as those seen n + 1 times had. */
  private titleFor(video: number, count: number): number {
    const { random, twins } = this;
    if (count - 1 >= RARE_VIEWINGS * random.fraction()) return video;
    const rarer = this.videosByCount.get(count - 1);
    if (rarer) return rarer[random.below(rarer.length)]!;
    if (count > 1 || this.unseenCount === 0) return video;
    const twin = ensure(this.unseen, random.below(this.unseenCount), () => twins.push(video) - 1);
    return this.catalog.videoSegments.length + twin;
  }
}

/** The logged viewings and more, or a sample of them. Some of the added watch titles that are new to the catalogue. */
export function scaled(
  list: ViewingList,
  catalog: CatalogData,
  scale: number,
  random: Random,
): { list: ViewingList; catalog: CatalogData } {
  if (scale === 1) return { list, catalog };
  const writer = new ViewingListWriter();
  const newcomers = new Newcomers(list, catalog, random);
  const added = newcomers.draw(scale - 1);
  let next = 0;
  list.atMs.forEach((_, rank) => {
    if (scale > 1 || random.fraction() < scale) writer.add(viewingIn(list, rank));
    for (; next < added.length && added[next]!.rank < rank + 1; next++)
      writer.add(newcomers.viewingAt(added[next]!.rank, added[next]!.video));
  });
  return { list: writer.finish(), catalog: withTwins(catalog, newcomers.twins) };
}

/** Each viewing goes to one of so many lists, by chance. */
export function dealt(list: ViewingList, lists: number, random: Random): ViewingList[] {
  if (lists === 1) return [list];
  const writers = Array.from({ length: lists }, () => new ViewingListWriter());
  list.atMs.forEach((_, rank) => writers[random.below(lists)]!.add(viewingIn(list, rank)));
  return writers.map((writer) => writer.finish());
}
