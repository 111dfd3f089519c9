import type { Catalog, Title } from '../../model/catalog.js';
import { ensure } from '../../model/collections.js';
import type { RoleContext } from '../context.js';
import type { SegmentId } from './messages.js';
import { segmentKey, wholeSegment, type Segment } from './segment.js';

/**
 * The blocks that a cache really has. Its policy may have admitted more, which are yet to come.
 * Synthetic video can be made again from its name, so for that this is only an index.
 */
export class BlockStore {
  storedBytes = 0;
  private readonly catalog: Catalog;
  /** The bytes of real media, by segment. */
  private readonly media = new Map<number, Uint8Array>();
  private readonly titles = new Map<number, Uint8Array>();

  constructor(private readonly context: RoleContext) {
    this.catalog = context.catalog;
  }

  has(title: Title, block: number): boolean {
    return this.titles.get(this.catalog.keyOf(title))?.[block] === 1;
  }

  hasAll(title: Title, from: number, to: number): boolean {
    return this.titles.get(this.catalog.keyOf(title))?.subarray(from, to).includes(0) === false;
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
    const flags = this.titles.get(this.catalog.keyOf(title));
    let bytes = 0;
    for (let start = flags?.indexOf(1, from) ?? -1; flags && start >= 0 && start < to;) {
      const gap = flags.indexOf(0, start);
      const end = gap < 0 ? to : Math.min(gap, to);
      bytes += this.catalog.rangeBytes(title.video, start, end, version);
      start = flags.indexOf(1, end);
    }
    return bytes;
  }

  add(title: Title, from: number, to: number): void {
    if (from >= to) return;
    const { catalog } = this;
    const { video, version } = title;
    this.storedBytes +=
      catalog.rangeBytes(video, from, to, version) - this.heldBytes(title, from, to);
    const create = (): Uint8Array => new Uint8Array(catalog.blocks(video));
    ensure(this.titles, catalog.keyOf(title), create).fill(1, from, to);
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
    if (this.titles.get(key)?.fill(0, from, to).includes(1) === false) this.titles.delete(key);
  }

  clear(): void {
    this.titles.clear();
    this.media.clear();
    this.storedBytes = 0;
  }
}
