// The papers' hit: what the caches held of a whole viewing when it reached them.
import type { Catalog } from '../../model/catalog.js';
import { sumOverRuns, type SegmentRange } from '../../model/workload/segment-range.js';
import type { SegmentStore } from '../http/segment-store.js';
import type { Holding } from '../runtime/records.js';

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

export function storedOf(catalog: Catalog, range: SegmentRange, store: SegmentStore): Holding {
  return holdingOf(catalog, range, (from, to) => store.heldBytes(range, from, to, 0));
}

/** In bytes of the rendition asked for, of which the viewing has `bytes`. */
export function hitBytesOf(heldBytes: number, bytes: number, renditionShare = 1): number {
  return Math.min(bytes, Math.round(heldBytes * renditionShare));
}
