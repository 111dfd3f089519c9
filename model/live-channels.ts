// A live channel is a video whose segments come to exist one by one, each when its time has passed.
import type { CatalogData } from './catalog.js';

/** A bound on input: 23 days of 2 s segments. */
export const MAX_CHANNEL_SEGMENTS = 1_000_000;

/** The catalogue with channels after its videos, all on the air from `startMs` for so many segments. */
export function withChannels(
  catalog: CatalogData,
  {
    count,
    segmentBytes,
    startMs,
    segments,
  }: { count: number; segmentBytes: number; startMs: number; segments: number },
): CatalogData {
  const each = (value: number): number[] => Array<number>(count).fill(value);
  return {
    ...catalog,
    channels: { firstVideo: catalog.videoSegments.length, count, startMs },
    videoSegments: Uint32Array.from([...catalog.videoSegments, ...each(segments)]),
    segmentBytes: Float64Array.from([...catalog.segmentBytes, ...each(segmentBytes)]),
    videoBytes: Float64Array.from([...catalog.videoBytes, ...each(segments * segmentBytes)]),
  };
}
