// Which blocks of a video a viewing asks for. A place counts them from 0, in the order of playing.
import type { Catalog, Title } from '../catalog.js';

/** The blocks `from` up to, but not including, `blocks` of a title. */
export interface Stretch extends Title {
  blocks: number;
  from?: number;
  /** For a viewer who skips some: all the others, ascending. The first is `from`. */
  only?: number[];
}

export function blockCount({ blocks, from = 0, only }: Stretch): number {
  return only ? only.length : blocks - from;
}

export function blockAt({ from = 0, only }: Stretch, place: number): number {
  return only ? only[place]! : from + place;
}

export function placeOf({ from = 0, only }: Stretch, block: number): number {
  return only ? only.indexOf(block) : block - from;
}

/** Adds up `measure` over each unbroken run of the stretch's blocks that lies from `start` to `end`. */
export function sumOverRuns(
  { blocks, from = 0, only }: Stretch,
  measure: (from: number, to: number) => number,
  start = 0,
  end = blocks,
): number {
  if (!only) {
    const first = Math.max(from, start);
    return measure(first, Math.max(first, Math.min(blocks, end)));
  }
  let total = 0;
  for (let place = 0; place < only.length; place++) {
    const first = Math.max(only[place]!, start);
    while (only[place + 1] === only[place]! + 1) place++;
    const to = Math.min(only[place]! + 1, end);
    if (first < to) total += measure(first, to);
  }
  return total;
}

export function stretchBytes(
  catalog: Catalog,
  stretch: Stretch,
  version = stretch.version,
): number {
  const { video, blocks, from = 0, only } = stretch;
  if (!only) return catalog.rangeBytes(video, from, blocks, version);
  return sumOverRuns(stretch, (start, end) => catalog.rangeBytes(video, start, end, version));
}
