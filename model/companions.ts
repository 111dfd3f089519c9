// A cache that keeps runs of a rendition's segments keeps with them what a player needs to play them:
// their audio, and with the start of the video its manifests, playlists and init segments.
import type { Catalog, Title } from './catalog.js';
import { FORMATS, TRACKS, isShared, seriesBytes, type Series } from './object-name.js';
import { hasAudio } from './packaging.js';

export interface SeriesRange extends Series {
  from: number;
  to: number;
}

export function companionsOf(
  catalog: Catalog,
  title: Title,
  from: number,
  to: number,
): SeriesRange[] {
  const { video } = title;
  if (!catalog.data.packaging || catalog.isMedia(video) || from >= to) return [];
  const tracks = hasAudio(catalog) ? TRACKS : TRACKS.slice(0, 1);
  const ranges: SeriesRange[] = [];
  if (hasAudio(catalog)) ranges.push({ track: 'audio', video, rendition: 0, from, to });
  if (from > 0) return ranges;
  ranges.push({ kind: 'manifest', video, rendition: 0, from, to: FORMATS.length });
  for (const track of tracks) {
    const rendition = track === 'audio' ? 0 : title.rendition;
    for (const kind of ['playlist', 'init'] as const)
      ranges.push({ kind, video, track, rendition, from, to: 1 });
  }
  return ranges;
}

/** Each rendition is charged with what they share, so that any one can be kept alone. */
export function bytesWithCompanions(
  catalog: Catalog,
  title: Title,
  from: number,
  to: number,
): number {
  const { video, rendition } = title;
  return companionsOf(catalog, title, from, Math.min(to, catalog.segments(video))).reduce(
    (bytes, range) => bytes + seriesBytes(catalog, range, range.from, range.to),
    catalog.rangeBytes(video, from, to, rendition),
  );
}

/** Whether an object goes with any video segment that `isKept`. */
export function goesWith(
  catalog: Catalog,
  series: Series,
  index: number,
  isKept: (title: Title, index: number) => boolean,
): boolean {
  const { kind = 'segment', video } = series;
  const segment = kind === 'segment' ? index : 0;
  if (!isShared(series)) return isKept(series, segment);
  for (let rendition = 0; rendition < catalog.renditions; rendition++)
    if (isKept({ video, rendition }, segment)) return true;
  return false;
}
