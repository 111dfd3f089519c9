import { indexAt, segmentCount, type SegmentRange } from '../../../model/workload/segment-range.js';

/**
 * The segments that a cache of whole videos has been asked for. It stores only those, which matters
 * where viewings name their segments: a viewer who joins a stream later finds none of its own.
 */
export class PulledSegments {
  /** By the video's key. A video that is held, and is not here, counts as whole. */
  readonly byKey = new Map<number, Set<number>>();

  /** After a miss, on which the video was admitted. */
  begin(key: number): void {
    this.byKey.set(key, new Set());
  }

  forget(key: number): void {
    this.byKey.delete(key);
  }

  /** Notes a viewing's segments, tells `found` of those that were there, and says whether all were. */
  pull(key: number, viewing: SegmentRange, found?: (index: number) => void): boolean {
    const pulled = this.byKey.get(key);
    let hadAll = true;
    for (let position = 0; position < segmentCount(viewing); position++) {
      const index = indexAt(viewing, position);
      if (pulled?.has(index) ?? true) found?.(index);
      else hadAll = false;
      pulled?.add(index);
    }
    return hadAll;
  }
}
