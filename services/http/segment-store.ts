import type { Catalog, Title } from '../../model/catalog.js';
import { ensure } from '../../model/collections.js';
import type { RoleContext } from '../runtime/context.js';
import type { SegmentId } from './messages.js';
import { segmentKey, wholeSegment, type Segment } from './segment.js';

/** Some of one title's blocks. Ranges are `from` up to, but not including, `to`. */
interface BlockSet {
  readonly isEmpty: boolean;
  has(block: number): boolean;
  hasAll(from: number, to: number): boolean;
  /** Adds up `measure` over runs that together are its blocks in the range. */
  sum(from: number, to: number, measure: (from: number, to: number) => number): number;
  mark(from: number, to: number, isHeld: boolean): void;
}

/** A flag for each block, since videos are stored in long runs. */
class VideoBlocks implements BlockSet {
  private readonly flags: Uint8Array;

  constructor(blocks: number) {
    this.flags = new Uint8Array(blocks);
  }

  get isEmpty(): boolean {
    return !this.flags.includes(1);
  }

  has(block: number): boolean {
    return this.flags[block] === 1;
  }

  hasAll(from: number, to: number): boolean {
    return !this.flags.subarray(from, to).includes(0);
  }

  sum(from: number, to: number, measure: (from: number, to: number) => number): number {
    const { flags } = this;
    let total = 0;
    for (let start = flags.indexOf(1, from); start >= 0 && start < to;) {
      const gap = flags.indexOf(0, start);
      const end = gap < 0 ? to : Math.min(gap, to);
      total += measure(start, end);
      start = flags.indexOf(1, end);
    }
    return total;
  }

  mark(from: number, to: number, isHeld: boolean): void {
    this.flags.fill(Number(isHeld), from, to);
  }
}

/** Only what is held, so that its size does not depend on how long the channel runs. */
class ChannelBlocks implements BlockSet {
  private readonly held = new Set<number>();

  get isEmpty(): boolean {
    return this.held.size === 0;
  }

  has(block: number): boolean {
    return this.held.has(block);
  }

  hasAll(from: number, to: number): boolean {
    return this.sum(from, to, () => 1) === to - from;
  }

  sum(from: number, to: number, measure: (from: number, to: number) => number): number {
    const { held } = this;
    let total = 0;
    if (to - from <= held.size) {
      for (let block = from; block < to; block++)
        if (held.has(block)) total += measure(block, block + 1);
    } else {
      for (const block of held) if (from <= block && block < to) total += measure(block, block + 1);
    }
    return total;
  }

  mark(from: number, to: number, isHeld: boolean): void {
    for (let block = from; block < to; block++) {
      if (isHeld) this.held.add(block);
      else this.held.delete(block);
    }
  }
}

/**
 * The blocks that a cache really has. Its policy may have admitted more, which are yet to come.
 * Synthetic video can be made again from its name, so for that this is only an index.
 */
export class BlockStore {
  storedBytes = 0;
  private readonly catalog: Catalog;
  /** The bytes of real media, by segment. */
  private readonly media = new Map<number, Uint8Array>();
  private readonly titles = new Map<number, BlockSet>();

  constructor(private readonly context: RoleContext) {
    this.catalog = context.catalog;
  }

  has(title: Title, block: number): boolean {
    return this.titles.get(this.catalog.keyOf(title))?.has(block) === true;
  }

  hasAll(title: Title, from: number, to: number): boolean {
    return this.titles.get(this.catalog.keyOf(title))?.hasAll(from, to) === true;
  }

  segmentOf(id: SegmentId): Segment {
    const data =
      this.media.size > 0 ? this.media.get(segmentKey(this.catalog, id, id.block)) : undefined;
    const read =
      data &&
      ((offsetBytes: number, bytes: number) => data.subarray(offsetBytes, offsetBytes + bytes));
    return wholeSegment(this.context, id, 'local', read);
  }

  /** How many bytes of blocks `from` up to `to` it has, at the sizes of this version. */
  heldBytes(title: Title, from: number, to: number, version = title.version): number {
    const { catalog } = this;
    const bytesOf = (start: number, end: number): number =>
      catalog.rangeBytes(title.video, start, end, version);
    return this.titles.get(catalog.keyOf(title))?.sum(from, to, bytesOf) ?? 0;
  }

  add(title: Title, from: number, to: number): void {
    if (from >= to) return;
    const { catalog } = this;
    const { video, version } = title;
    this.storedBytes +=
      catalog.rangeBytes(video, from, to, version) - this.heldBytes(title, from, to);
    const create = (): BlockSet =>
      catalog.isLive(video) ? new ChannelBlocks() : new VideoBlocks(catalog.blocks(video));
    ensure(this.titles, catalog.keyOf(title), create).mark(from, to, true);
  }

  put(id: SegmentId, segment: Segment): void {
    this.add(id, id.block, id.block + 1);
    const data = this.catalog.isMedia(id.video) && segment.read(0, segment.sizeBytes);
    // Copied, since a frame's bytes are a view of all that came from the broker with it.
    if (data) this.media.set(segmentKey(this.catalog, id, id.block), new Uint8Array(data));
  }

  remove(title: Title, from: number, to: number): void {
    const key = this.catalog.keyOf(title);
    for (let block = from; this.media.size > 0 && block < to; block++)
      this.media.delete(segmentKey(this.catalog, title, block));
    this.storedBytes -= this.heldBytes(title, from, to);
    const blocks = this.titles.get(key);
    blocks?.mark(from, to, false);
    if (blocks?.isEmpty) this.titles.delete(key);
  }

  clear(): void {
    this.titles.clear();
    this.media.clear();
    this.storedBytes = 0;
  }
}
