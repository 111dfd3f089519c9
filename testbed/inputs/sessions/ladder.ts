// One ladder for all titles, and each title's segments in it.
import { MAX_RENDITIONS } from '../../../model/catalog.js';
import { ensure } from '../../../model/collections.js';
import { median, sum } from '../../../model/statistics.js';
import { namedKbps } from './stream-names.js';
import { meanBytesOf, type Stream } from './streams.js';
import { labelOf, type Title } from './titles.js';

/** So many names of renditions are a ladder, even if no title was seen in all of them. */
const USUAL_RUNGS = 8;
/** A rate in a name is taken where the sizes bear it out. */
const NAMED_RATE_SLACK = 0.05;
/** Beyond this a number is a live channel's, or a time, and does not count from the title's start. */
const MOST_UNSEEN_SEGMENTS = 5000;

export interface Rung {
  meanBytes: number;
  namedKbps: number | undefined;
}

function meanOf(streams: Stream[]): number {
  const bytes = sum(streams.map(({ sizesBytes }) => sum(sizesBytes.values())));
  return bytes / sum(streams.map(({ sizesBytes }) => sizesBytes.size));
}

/** For titles that each have rates of their own. Those seen in most renditions set the rungs. */
function bySize(titles: Title[], count: number): Stream[][] {
  const sorted = titles.map(({ renditions }) =>
    renditions.toSorted((a, b) => meanBytesOf(b) - meanBytesOf(a)),
  );
  const full = sorted.filter(({ length }) => length === count);
  const means = full[0]!.map((_, rung) => meanOf(full.map((streams) => streams[rung]!)));
  const rungs = means.map((): Stream[] => []);
  for (const streams of sorted) {
    let rung = -1;
    streams.forEach((stream, at) => {
      const off = (other: number): number =>
        Math.abs(Math.log(meanBytesOf(stream) / means[other]!));
      rung++;
      while (rung < count - streams.length + at && off(rung + 1) < off(rung)) rung++;
      rungs[rung]!.push(stream);
    });
  }
  return rungs;
}

/** Highest first. It gives each stream its rendition. */
export function findLadder(titles: Title[]): Rung[] {
  const byLabel = new Map<string, Stream[]>();
  for (const { renditions } of titles)
    for (const stream of renditions) ensure(byLabel, labelOf(stream), () => []).push(stream);
  const most = titles.reduce((count, { renditions }) => Math.max(count, renditions.length), 0);
  const areAlike =
    byLabel.size <= Math.min(MAX_RENDITIONS, Math.max(USUAL_RUNGS, 1.5 * most)) &&
    [...byLabel.values()].every(
      (all) => new Set(all.map(({ video }) => video)).size === all.length,
    );
  return (areAlike ? [...byLabel.values()] : bySize(titles, most))
    .map((streams) => ({ streams, meanBytes: meanOf(streams) }))
    .sort((a, b) => b.meanBytes - a.meanBytes)
    .map(({ streams, meanBytes }, rendition) => {
      for (const stream of streams) stream.rendition = rendition;
      return { meanBytes, namedKbps: areAlike ? namedKbps(labelOf(streams[0]!)) : undefined };
    });
}

export function kbpsOf(rungs: Rung[], segmentMs: number): number[] {
  let above = Infinity;
  return rungs.map(({ meanBytes, namedKbps: named = NaN }) => {
    const measured = (8 * meanBytes) / segmentMs;
    const kbps = Math.abs(named / measured - 1) <= NAMED_RATE_SLACK ? named : measured;
    // Two rungs may not have one rate.
    return (above = Number(Math.min(kbps, 0.99 * above).toPrecision(kbps === named ? 6 : 3)));
  });
}

/** By title and number: a segment's place. Numbers that count by one leave room for those not seen. */
export function placeSegments(titles: Title[]): Map<number, number>[] {
  const seen = titles.map(({ renditions }) =>
    Float64Array.from(
      new Set(renditions.flatMap(({ sizesBytes }) => [...sizesBytes.keys()])),
    ).sort(),
  );
  const usualFirst = median(seen.map((numbers) => numbers[0]!).filter((first) => first <= 1));
  return seen.map((numbers) => {
    const least = numbers[0]!;
    const isInside = least > 1 && least < MOST_UNSEEN_SEGMENTS;
    const first = isInside ? (usualFirst ?? least) : least;
    const countsByOne =
      numbers.some((number, at) => numbers[at + 1] === number + 1) &&
      numbers.at(-1)! - least - numbers.length < MOST_UNSEEN_SEGMENTS;
    return new Map(
      Array.from(numbers, (number, at) => [number, countsByOne ? number - first : at]),
    );
  });
}

/** By rendition and place. One that nobody loaded is as large for its rung as it is in another. */
export function sizesOf(
  { renditions }: Title,
  places: Map<number, number>,
  segments: number,
  rungs: Rung[],
): number[][] {
  const sizes = rungs.map(() => new Array<number>(segments).fill(0));
  for (const { rendition, sizesBytes } of renditions)
    for (const [number, bytes] of sizesBytes) sizes[rendition]![places.get(number)!] = bytes;
  const usual = sum(renditions.map((each) => meanBytesOf(each) / rungs[each.rendition]!.meanBytes));
  for (let place = 0; place < segments; place++) {
    const known = sizes.findIndex((row) => row[place]! > 0);
    const factor =
      known < 0 ? usual / renditions.length : sizes[known]![place]! / rungs[known]!.meanBytes;
    sizes.forEach((row, rung) => (row[place] ||= Math.ceil(factor * rungs[rung]!.meanBytes)));
  }
  return sizes;
}
