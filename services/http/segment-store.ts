import type { Catalog, Title } from '../../model/catalog.js';
import { ensure } from '../../model/collections.js';
import type { RoleContext } from '../runtime/context.js';
import type { SegmentId } from './messages.js';
import { segmentKey, wholeSegment, type Segment } from './segment.js';

/** Some of one title's segments. Ranges are `from` up to, but not including, `to`. */
interface SegmentSet {
  readonly isEmpty: boolean;
  has(index: number): boolean;
  hasAll(from: number, to: number): boolean;
  /** Adds up `measure` over runs that together are its segments in the range. */
  sum(from: number, to: number, measure: (from: number, to: number) => number): number;
  mark(from: number, to: number, isHeld: boolean): void;
}

/** A flag for each segment, since videos are stored in long runs. */
class VideoSegments implements SegmentSet {
  private readonly flags: Uint8Array;

  constructor(segments: number) {
    this.flags = new Uint8Array(segments);
  }

  get isEmpty(): boolean {
    return !this.flags.includes(1);
  }

  has(index: number): boolean {
    return this.flags[index] === 1;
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
class ChannelSegments implements SegmentSet {
  private readonly held = new Set<number>();

  get isEmpty(): boolean {
    return this.held.size === 0;
  }

  has(index: number): boolean {
    return this.held.has(index);
  }

  hasAll(from: number, to: number): boolean {
    return this.sum(from, to, () => 1) === to - from;
  }

  sum(from: number, to: number, measure: (from: number, to: number) => number): number {
    const { held } = this;
    let total = 0;
    if (to - from <= held.size) {
      for (let index = from; index < to; index++)
        if (held.has(index)) total += measure(index, index + 1);
    } else {
      for (const index of held) if (from <= index && index < to) total += measure(index, index + 1);
    }
    return total;
  }

  mark(from: number, to: number, isHeld: boolean): void {
    for (let index = from; index < to; index++) {
      if (isHeld) this.held.add(index);
      else this.held.delete(index);
    }
  }
}

/**
 * The segments that a cache really has. Its policy may have admitted more, which are yet to come.
 * Synthetic video can be made again from its name, so for that this is only an index.
 */
export class SegmentStore {
  storedBytes = 0;
  private readonly catalog: Catalog;
  /** The bytes of real media, by segment. */
  private readonly media = new Map<number, Uint8Array>();
  private readonly titles = new Map<number, SegmentSet>();

  constructor(private readonly context: RoleContext) {
    this.catalog = context.catalog;
  }

  has(title: Title, index: number): boolean {
    return this.titles.get(this.catalog.keyOf(title))?.has(index) === true;
  }

  hasAll(title: Title, from: number, to: number): boolean {
    return this.titles.get(this.catalog.keyOf(title))?.hasAll(from, to) === true;
  }

  segmentOf(id: SegmentId): Segment {
    const data =
      this.media.size > 0 ? this.media.get(segmentKey(this.catalog, id, id.index)) : undefined;
    const read =
      data &&
      ((offsetBytes: number, bytes: number) => data.subarray(offsetBytes, offsetBytes + bytes));
    return wholeSegment(this.context, id, 'local', read);
  }

  /** How many bytes of segments `from` up to `to` it has, at the sizes of this rendition. */
  heldBytes(title: Title, from: number, to: number, rendition = title.rendition): number {
    const { catalog } = this;
    const bytesOf = (start: number, end: number): number =>
      catalog.rangeBytes(title.video, start, end, rendition);
    return this.titles.get(catalog.keyOf(title))?.sum(from, to, bytesOf) ?? 0;
  }

  add(title: Title, from: number, to: number): void {
    if (from >= to) return;
    const { catalog } = this;
    const { video, rendition } = title;
    this.storedBytes +=
      catalog.rangeBytes(video, from, to, rendition) - this.heldBytes(title, from, to);
    const create = (): SegmentSet =>
      catalog.isLive(video) ? new ChannelSegments() : new VideoSegments(catalog.segments(video));
    ensure(this.titles, catalog.keyOf(title), create).mark(from, to, true);
  }

  put(id: SegmentId, segment: Segment): void {
    this.add(id, id.index, id.index + 1);
    const data = this.catalog.isMedia(id.video) && segment.read(0, segment.sizeBytes);
    // Copied, since a frame's bytes are a view of all that came from the broker with it.
    if (data) this.media.set(segmentKey(this.catalog, id, id.index), new Uint8Array(data));
  }

  remove(title: Title, from: number, to: number): void {
    const key = this.catalog.keyOf(title);
    for (let index = from; this.media.size > 0 && index < to; index++)
      this.media.delete(segmentKey(this.catalog, title, index));
    this.storedBytes -= this.heldBytes(title, from, to);
    const segments = this.titles.get(key);
    segments?.mark(from, to, false);
    if (segments?.isEmpty) this.titles.delete(key);
  }

  clear(): void {
    this.titles.clear();
    this.media.clear();
    this.storedBytes = 0;
  }
}
