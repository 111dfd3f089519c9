import type { CatalogData } from './catalog.js';

/** A file of real media. Caches treat each as a video of its own. */
export interface MediaFile {
  /** Below the folder, with `/` between its parts. */
  path: string;
  bytes: number;
  modifiedMs: number;
}

/** A folder of real media as it was when the run began. File i is video `firstMediaVideo + i`. */
export interface MediaListing {
  /** Absolute, and otherwise as the scenario has it, which is where a container finds it too. */
  folder: string;
  files: MediaFile[];
}

/** The catalogue with the files after its synthetic videos, cut into segments of `blockBytes`. */
export function withMedia(
  catalog: CatalogData,
  files: readonly MediaFile[],
  segmentBytes: number,
): CatalogData {
  const sizes = files.map((file) => file.bytes);
  const segments = sizes.map((bytes) => Math.ceil(bytes / segmentBytes));
  return {
    ...catalog,
    firstMediaVideo: catalog.videoSegments.length,
    videoSegments: Uint32Array.from([...catalog.videoSegments, ...segments]),
    segmentBytes: Float64Array.from([...catalog.segmentBytes, ...sizes.map(() => segmentBytes)]),
    videoBytes: Float64Array.from([...catalog.videoBytes, ...sizes]),
  };
}
