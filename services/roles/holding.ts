// What counts as a hit, for every role and every engine.
import type { Catalog } from '../../model/catalog.js';
import {
  indexAt,
  segmentCount,
  sumOverRuns,
  type SegmentRange,
} from '../../model/workload/segment-range.js';

/** How much of a viewing a cache held when the viewing reached it, in bytes of the original. */
export interface Holding {
  prefixBytes: number;
  suffixBytes: number;
}

/** `heldBytes` says how much of some blocks the cache has, in bytes of the original. */
export function holdingOf(
  catalog: Catalog,
  range: SegmentRange,
  heldBytes: (from: number, to: number) => number,
): Holding {
  const split = Math.min(catalog.prefixSegments(range.video), range.segments);
  return {
    prefixBytes: sumOverRuns(range, heldBytes, 0, split),
    suffixBytes: sumOverRuns(range, heldBytes, split),
  };
}

/** Each cache holds a part from its beginning, so of two that overlap the longer counts. */
export function addHolding(total: Holding, { prefixBytes, suffixBytes }: Holding): void {
  total.prefixBytes = Math.max(total.prefixBytes, prefixBytes);
  total.suffixBytes = Math.max(total.suffixBytes, suffixBytes);
}

/** In bytes of the rendition asked for, of which the viewing has `bytes`. */
export function hitBytesOf(held: Holding, bytes: number, renditionShare = 1): number {
  return Math.min(bytes, Math.round((held.prefixBytes + held.suffixBytes) * renditionShare));
}

/** What `replay` has found out about one viewing on its way up the tree. */
export class Outcome implements Holding {
  prefixBytes = 0;
  suffixBytes = 0;
  /** Unset while no cache had the first segment. */
  prefixFrom: string | undefined = undefined;
  /** How many nodes the viewing has passed. */
  hops = 0;
  /** The hits of caches that hold single segments, which need not lie together. */
  private segments: Set<number> | undefined = undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly viewing: SegmentRange,
  ) {}

  /** The cache that the viewing has reached holds the segments `from` up to `to`. */
  holds(from: number, to: number): void {
    const { catalog, viewing } = this;
    const heldBytes = (start: number, end: number): number =>
      Math.max(0, catalog.rangeBytes(viewing.video, Math.max(start, from), Math.min(end, to)));
    const first = viewing.from ?? 0;
    this.add(holdingOf(catalog, viewing, heldBytes), from <= first && first < to);
  }

  add(holding: Holding, hasStart: boolean): void {
    addHolding(this, holding);
    if (hasStart) this.noteStart();
  }

  holdsSegment(index: number): void {
    (this.segments ??= new Set()).add(index);
    if (index === (this.viewing.from ?? 0)) this.noteStart();
  }

  /** Whether a cache that the viewing has passed holds this segment. */
  isHeld(index: number): boolean {
    if (this.segments?.has(index)) return true;
    const { catalog, viewing } = this;
    const { video } = viewing;
    const split = catalog.prefixSegments(video);
    const [from, heldBytes] = index < split ? [0, this.prefixBytes] : [split, this.suffixBytes];
    if (heldBytes === 0) return false;
    const bytesOf = (start: number, end: number): number => catalog.rangeBytes(video, start, end);
    return sumOverRuns(viewing, bytesOf, from, index + 1) <= heldBytes;
  }

  hitBytes(bytes: number): number {
    const { catalog, viewing } = this;
    if (!this.segments)
      return hitBytesOf(this, bytes, catalog.data.renditionShares[viewing.rendition]);
    let hitBytes = 0;
    for (let position = 0; position < segmentCount(viewing); position++) {
      const index = indexAt(viewing, position);
      if (this.isHeld(index)) hitBytes += catalog.segmentBytes(viewing, index);
    }
    return hitBytes;
  }

  private noteStart(): void {
    this.prefixFrom ??= this.hops === 0 ? 'local' : 'parent';
  }
}
