// What an object is to a cache's policy, which knows objects by small whole numbers.
import type { Catalog, Title } from '../../model/catalog.js';
import { segmentKey, segmentOfKey } from '../transport/segment.js';

/** The blocks `from` up to `to` of a title. */
export interface CachedObject extends Title {
  from: number;
  to: number;
}

export interface Objects {
  /** Above every key given so far. */
  readonly count: number;
  keyOf(title: Title, block: number): number;
  objectOf(key: number): CachedObject;
  save?(): unknown;
  restore?(saved: unknown): void;
}

export class VideoObjects implements Objects {
  readonly count: number;

  constructor(private readonly catalog: Catalog) {
    this.count = catalog.videos * catalog.versions;
  }

  keyOf(title: Title): number {
    return this.catalog.keyOf(title);
  }

  objectOf(key: number): CachedObject {
    const { video, version } = this.catalog.titleOf(key);
    return { video, version, from: 0, to: this.catalog.blocks(video) };
  }
}

/** Segments are numbered as they are first seen, since a catalogue may have far more than are asked for. */
export class SegmentObjects implements Objects {
  private readonly keys = new Map<number, number>();
  private readonly segments: number[] = [];

  constructor(private readonly catalog: Catalog) {}

  get count(): number {
    return this.segments.length;
  }

  keyOf(title: Title, block: number): number {
    const segment = segmentKey(this.catalog, title, block);
    return this.keys.get(segment) ?? this.add(segment);
  }

  objectOf(key: number): CachedObject {
    const { video, version, block } = segmentOfKey(this.catalog, this.segments[key]!);
    return { video, version, from: block, to: block + 1 };
  }

  save(): Float64Array {
    return Float64Array.from(this.segments);
  }

  restore(saved: unknown): void {
    for (const segment of saved as Float64Array) this.add(segment);
  }

  private add(segment: number): number {
    this.keys.set(segment, this.segments.length);
    return this.segments.push(segment) - 1;
  }
}
