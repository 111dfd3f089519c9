// Which segments of a video a viewing asks for. A position counts them from 0, in the order of playing.
import type { Catalog, Title } from '../catalog.js';

/** The segments `from` up to, but not including, `segments` of a title. */
export interface SegmentRange extends Title {
  segments: number;
  from?: number;
  /** For a viewer who skips some: all the others, from `from` on. Only a logged session goes back. */
  only?: number[];
}

export function segmentCount({ segments, from = 0, only }: SegmentRange): number {
  return only ? only.length : segments - from;
}

export function isWithin(catalog: Catalog, range: SegmentRange): boolean {
  return (range.from ?? 0) < range.segments && catalog.contains(range, range.segments - 1);
}

export function indexAt({ from = 0, only }: SegmentRange, position: number): number {
  return only ? only[position]! : from + position;
}

export function positionOf({ from = 0, only }: SegmentRange, index: number): number {
  return only ? only.indexOf(index) : index - from;
}

/** Adds up `measure` over each unbroken run of the range's segments that lies from `start` to `end`. */
export function sumOverRuns(
  { segments, from = 0, only }: SegmentRange,
  measure: (from: number, to: number) => number,
  start = 0,
  end = segments,
): number {
  if (!only) {
    const first = Math.max(from, start);
    return measure(first, Math.max(first, Math.min(segments, end)));
  }
  let total = 0;
  for (let position = 0; position < only.length; position++) {
    const first = Math.max(only[position]!, start);
    while (only[position + 1] === only[position]! + 1) position++;
    const to = Math.min(only[position]! + 1, end);
    if (first < to) total += measure(first, to);
  }
  return total;
}

/** Visits each unbroken run of the range's segments before `end`. */
export function forEachRun(
  range: SegmentRange,
  visit: (from: number, to: number) => unknown,
  end?: number,
): void {
  const measure = (from: number, to: number): number => {
    if (from < to) visit(from, to);
    return 0;
  };
  sumOverRuns(range, measure, 0, end);
}

export function bytesOfRange(
  catalog: Catalog,
  range: SegmentRange,
  rendition = range.rendition,
): number {
  const { video, segments, from = 0, only } = range;
  if (!only) return catalog.rangeBytes(video, from, segments, rendition);
  return sumOverRuns(range, (start, end) => catalog.rangeBytes(video, start, end, rendition));
}
