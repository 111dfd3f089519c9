// What counts as a hit, for every role and every engine.
import type { Catalog } from '../../model/catalog.js';
import {
  blockAt,
  blockCount,
  sumOverRuns,
  type Stretch,
} from '../../model/workload/segment-range.js';

/** How much of a viewing a cache held when the viewing reached it, in bytes of the original. */
export interface Holding {
  prefixBytes: number;
  suffixBytes: number;
}

/** `heldBytes` says how much of some blocks the cache has, in bytes of the original. */
export function holdingOf(
  catalog: Catalog,
  stretch: Stretch,
  heldBytes: (from: number, to: number) => number,
): Holding {
  const split = Math.min(catalog.prefixBlocks(stretch.video), stretch.blocks);
  return {
    prefixBytes: sumOverRuns(stretch, heldBytes, 0, split),
    suffixBytes: sumOverRuns(stretch, heldBytes, split),
  };
}

/** Each cache holds a part from its beginning, so of two that overlap the longer counts. */
export function addHolding(total: Holding, { prefixBytes, suffixBytes }: Holding): void {
  total.prefixBytes = Math.max(total.prefixBytes, prefixBytes);
  total.suffixBytes = Math.max(total.suffixBytes, suffixBytes);
}

/** In bytes of the version asked for, of which the viewing has `bytes`. */
export function hitBytesOf(held: Holding, bytes: number, versionShare = 1): number {
  return Math.min(bytes, Math.round((held.prefixBytes + held.suffixBytes) * versionShare));
}

/** What `replay` has found out about one viewing on its way up the tree. */
export class Outcome implements Holding {
  prefixBytes = 0;
  suffixBytes = 0;
  /** Unset while no cache had the first block. */
  prefixFrom: string | undefined = undefined;
  /** How many nodes the viewing has passed. */
  hops = 0;
  /** The hits of caches that hold single segments, which need not lie together. */
  private segments: Set<number> | undefined = undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly viewing: Stretch,
  ) {}

  /** The cache that the viewing has reached holds the blocks `from` up to `to`. */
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

  holdsSegment(block: number): void {
    (this.segments ??= new Set()).add(block);
    if (block === (this.viewing.from ?? 0)) this.noteStart();
  }

  /** Whether a cache that the viewing has passed holds this block. */
  isHeld(block: number): boolean {
    if (this.segments?.has(block)) return true;
    const { catalog, viewing } = this;
    const { video } = viewing;
    const split = catalog.prefixBlocks(video);
    const [from, heldBytes] = block < split ? [0, this.prefixBytes] : [split, this.suffixBytes];
    if (heldBytes === 0) return false;
    const bytesOf = (start: number, end: number): number => catalog.rangeBytes(video, start, end);
    return sumOverRuns(viewing, bytesOf, from, block + 1) <= heldBytes;
  }

  hitBytes(bytes: number): number {
    const { catalog, viewing } = this;
    if (!this.segments) return hitBytesOf(this, bytes, catalog.data.versionShares[viewing.version]);
    let hitBytes = 0;
    for (let place = 0; place < blockCount(viewing); place++) {
      const block = blockAt(viewing, place);
      if (this.isHeld(block)) hitBytes += catalog.blockBytes(viewing, block);
    }
    return hitBytes;
  }

  private noteStart(): void {
    this.prefixFrom ??= this.hops === 0 ? 'local' : 'parent';
  }
}
