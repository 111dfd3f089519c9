// `cache.pin`: the first segments of every video on demand, in all renditions, with what a start needs.
import type { Catalog } from './catalog.js';
import { companionsOf, type SeriesRange } from './companions.js';
import { isShared, seriesBytes, type ObjectName } from './object-name.js';

export function isPinned(catalog: Catalog, segments: number, object: ObjectName): boolean {
  const { kind, video, index } = object;
  return segments > 0 && video < catalog.onDemandVideos && (kind !== 'segment' || index < segments);
}

export function* pinnedRanges(catalog: Catalog, segments: number): Generator<SeriesRange> {
  for (let video = 0; segments > 0 && video < catalog.onDemandVideos; video++) {
    const to = Math.min(segments, catalog.segments(video));
    for (let rendition = 0; rendition < catalog.renditions; rendition++) {
      yield { video, rendition, from: 0, to };
      for (const range of companionsOf(catalog, { video, rendition }, 0, to))
        if (rendition === 0 || !isShared(range)) yield range;
    }
  }
}

export function pinnedBytes(catalog: Catalog, segments: number): number {
  let bytes = 0;
  for (const range of pinnedRanges(catalog, segments))
    bytes += seriesBytes(catalog, range, range.from, range.to);
  return bytes;
}
