// What an object is to a cache's policy, which knows objects by small whole numbers.
import type { Catalog, Title } from '../../../model/catalog.js';
import { segmentKey, segmentOfKey } from '../../http/segment.js';

/** A live segment's misses count towards `admitAfter` for at least this long after every viewer's delay. */
const LIVE_MEMORY_MS = 600_000;
/** Live segments are looked through when their number has doubled, and is at least this. */
const LEAST_TO_RECYCLE = 256;

/** The segments `from` up to `to` of a title. */
export interface CachedObject extends Title {
  from: number;
  to: number;
}

export interface Objects {
  /** Above every key given so far. */
  readonly count: number;
  keyOf(title: Title, index: number): number;
  /** Like `keyOf`, but gives out no new key. */
  find(title: Title, index: number): number | undefined;
  objectOf(key: number): CachedObject;
  /** Now and then offers the keys of old live segments to `release`, and reuses those that it frees. */
  recycle?(nowMs: number, release: (key: number) => boolean): void;
  save?(): unknown;
  restore?(saved: unknown): void;
}

export class VideoObjects implements Objects {
  readonly count: number;

  constructor(private readonly catalog: Catalog) {
    this.count = catalog.videos * catalog.renditions;
  }

  keyOf(title: Title): number {
    return this.catalog.keyOf(title);
  }

  find(title: Title): number {
    return this.keyOf(title);
  }

  objectOf(key: number): CachedObject {
    const { video, rendition } = this.catalog.titleOf(key);
    return { video, rendition, from: 0, to: this.catalog.segments(video) };
  }
}

/**
 * Segments are numbered as they are first seen, since a catalogue may have far more than are asked
 * for. A channel brings new ones without end, so those take over the numbers of forgotten ones.
 */
export class SegmentObjects implements Objects {
  private readonly keys = new Map<number, number>();
  private readonly segments: number[] = [];
  private readonly freeKeys: number[] = [];
  private liveKeys: number[] = [];
  private recycleAtKeys = LEAST_TO_RECYCLE;

  /** `delayMs` is the furthest behind a channel that viewers join. */
  constructor(
    private readonly catalog: Catalog,
    private readonly delayMs: number,
  ) {}

  get count(): number {
    return this.segments.length;
  }

  keyOf(title: Title, index: number): number {
    const segment = segmentKey(this.catalog, title, index);
    return this.keys.get(segment) ?? this.add(segment);
  }

  find(title: Title, index: number): number | undefined {
    return this.keys.get(segmentKey(this.catalog, title, index));
  }

  objectOf(key: number): CachedObject {
    const { video, rendition, index } = segmentOfKey(this.catalog, this.segments[key]!);
    return { video, rendition, from: index, to: index + 1 };
  }

  recycle(nowMs: number, release: (key: number) => boolean): void {
    if (this.liveKeys.length < this.recycleAtKeys) return;
    const { catalog, segments } = this;
    const oldMs = nowMs - this.delayMs - LIVE_MEMORY_MS;
    this.liveKeys = this.liveKeys.filter((key) => {
      const { video, index } = segmentOfKey(catalog, segments[key]!);
      if (catalog.availableMs(video, index) > oldMs || !release(key)) return true;
      this.keys.delete(segments[key]!);
      this.freeKeys.push(key);
      return false;
    });
    this.recycleAtKeys = Math.max(LEAST_TO_RECYCLE, 2 * this.liveKeys.length);
  }

  save(): Float64Array {
    return Float64Array.from(this.segments);
  }

  restore(saved: unknown): void {
    for (const segment of saved as Float64Array) this.add(segment);
  }

  private add(segment: number): number {
    const { catalog } = this;
    const key = this.freeKeys.pop() ?? this.segments.length;
    this.keys.set(segment, key);
    this.segments[key] = segment;
    if (catalog.data.channels && catalog.isLive(segmentOfKey(catalog, segment).video))
      this.liveKeys.push(key);
    return key;
  }
}
