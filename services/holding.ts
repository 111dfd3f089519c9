// What counts as a hit, for every role and every engine.
import type { Catalog, Title } from '../model/catalog.js';

/** How much of a viewing a cache held when the viewing reached it, in bytes of the original. */
export interface Holding {
  prefixBytes: number;
  suffixBytes: number;
}

/** The blocks `from` up to `blocks` of a title. */
export interface Stretch extends Title {
  blocks: number;
  from?: number;
}

/** `heldBytes` says how much of some blocks the cache has, in bytes of the original. */
export function holdingOf(
  catalog: Catalog,
  { video, blocks, from = 0 }: Stretch,
  heldBytes: (from: number, to: number) => number,
): Holding {
  const split = Math.max(from, Math.min(catalog.prefixBlocks(video), blocks));
  return { prefixBytes: heldBytes(from, split), suffixBytes: heldBytes(split, blocks) };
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
    this.add(holdingOf(catalog, viewing, heldBytes), from === 0 && to > 0);
  }

  add(holding: Holding, hasStart: boolean): void {
    addHolding(this, holding);
    if (hasStart) this.noteStart();
  }

  holdsSegment(block: number): void {
    (this.segments ??= new Set()).add(block);
    if (block === 0) this.noteStart();
  }

  /** Whether a cache that the viewing has passed holds this block. */
  isHeld(block: number): boolean {
    const { catalog } = this;
    const { video } = this.viewing;
    const split = catalog.prefixBlocks(video);
    const [from, heldBytes] = block < split ? [0, this.prefixBytes] : [split, this.suffixBytes];
    return (
      this.segments?.has(block) === true ||
      (heldBytes > 0 && catalog.rangeBytes(video, from, block + 1) <= heldBytes)
    );
  }

  hitBytes(bytes: number): number {
    const { catalog, viewing } = this;
    if (!this.segments) return hitBytesOf(this, bytes, catalog.data.versionShares[viewing.version]);
    let hitBytes = 0;
    for (let block = 0; block < viewing.blocks; block++) {
      if (this.isHeld(block)) hitBytes += catalog.blockBytes(viewing, block);
    }
    return hitBytes;
  }

  private noteStart(): void {
    this.prefixFrom ??= this.hops === 0 ? 'local' : 'parent';
  }
}
