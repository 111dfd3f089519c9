// When a viewer at one bit rate asks for its segments, if nothing holds it up.
import type { Catalog } from '../../../model/catalog.js';
import { firstPassing } from '../../../model/collections.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { indexAt, segmentCount } from '../../../model/workload/segment-range.js';

/** It fills its buffer at once, and then asks for one as each begins to play, or comes to exist. */
export function requestMs(
  catalog: Catalog,
  viewing: Viewing,
  bufferSegments: number,
  position: number,
): number {
  const askedMs = viewing.atMs + Math.max(0, position - bufferSegments) * catalog.segmentMs;
  return Math.max(askedMs, catalog.availableMs(viewing.video, indexAt(viewing, position)));
}

export function requestsBy(
  catalog: Catalog,
  viewing: Viewing,
  bufferSegments: number,
  timeMs: number,
): number {
  return firstPassing(
    segmentCount(viewing),
    (at) => requestMs(catalog, viewing, bufferSegments, at) > timeMs,
  );
}

export function leavingMs(catalog: Catalog, viewing: Viewing): number {
  return viewing.atMs + segmentCount(viewing) * catalog.segmentMs;
}
