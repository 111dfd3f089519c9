import type { Catalog } from '../../../model/catalog.js';
import type { CacheSnapshot } from '../cache/cache-decisions.js';
import { segmentOfKey } from '../../http/segment.js';

/** What a real cache is asked for before time 0, the least recently used first. */
export interface Priming {
  /** By `segmentKey`. */
  segments: Float64Array;
  /** How often the warm-up asked for each, for a program that stores only what is asked for again. */
  requests: Uint32Array;
}

/**
 * The segments that the warm-up used last, as many as fit. Sending all its requests would move
 * terabytes, only for a cache that evicts the least recently used to end up with these.
 */
export function primingOf(
  catalog: Catalog,
  { keys, objects }: CacheSnapshot,
  capacityBytes: number,
): Priming {
  const segmentKeys = objects as Float64Array;
  const requests = new Uint32Array(segmentKeys.length);
  const latest: number[] = [];
  let freeBytes = capacityBytes;
  for (const key of keys.toReversed()) {
    if (requests[key]!++ > 0 || freeBytes < 0) continue;
    const segment = segmentOfKey(catalog, segmentKeys[key]!);
    const bytes = catalog.segmentBytes(segment, segment.index);
    if (bytes <= capacityBytes && (freeBytes -= bytes) >= 0) latest.push(key);
  }
  latest.reverse();
  return {
    segments: Float64Array.from(latest, (key) => segmentKeys[key]!),
    requests: Uint32Array.from(latest, (key) => requests[key]!),
  };
}
