import type { Catalog } from '../catalog.js';
import { bytesWithCompanions } from '../companions.js';

/** What a proxy's policy knows of the videos. */
export interface VideoSizes {
  readonly videos: number;
  readonly segmentMs: number;
  readonly data: { prefixSegments: number };
  segments(video: number): number;
  prefixSegments(video: number): number;
  rangeBytes(video: number, from: number, to: number): number;
  videoBytes(video: number): number;
}

/** The thesis has one version of a video. So to its rules each rendition is a video, numbered by `keyOf`. */
export function renditionsOf(catalog: Catalog): VideoSizes {
  const { renditions, segmentMs, data } = catalog;
  if (renditions === 1 && !data.packaging) return catalog;
  const videoOf = (key: number): number => Math.floor(key / renditions);
  return {
    videos: catalog.videos * renditions,
    segmentMs,
    data,
    segments: (key) => catalog.segments(videoOf(key)),
    prefixSegments: (key) => catalog.prefixSegments(videoOf(key)),
    rangeBytes: (key, from, to) => bytesWithCompanions(catalog, catalog.titleOf(key), from, to),
    videoBytes: (key) =>
      bytesWithCompanions(catalog, catalog.titleOf(key), 0, catalog.segments(videoOf(key))),
  };
}
