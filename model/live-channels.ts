// A live channel is a video whose blocks come to exist one by one, each when its time has passed.
import type { CatalogData } from './catalog.js';

export const MAX_CHANNEL_BLOCKS = 1_000_000;

/** The catalogue with channels after its videos, all on the air from `startMs` for so many blocks. */
export function withChannels(
  catalog: CatalogData,
  {
    count,
    blockBytes,
    startMs,
    blocks,
  }: { count: number; blockBytes: number; startMs: number; blocks: number },
): CatalogData {
  const each = (value: number): number[] => Array<number>(count).fill(value);
  return {
    ...catalog,
    channels: { firstVideo: catalog.videoBlocks.length, count, startMs },
    videoBlocks: Uint32Array.from([...catalog.videoBlocks, ...each(blocks)]),
    blockBytes: Float64Array.from([...catalog.blockBytes, ...each(blockBytes)]),
    videoBytes: Float64Array.from([...catalog.videoBytes, ...each(blocks * blockBytes)]),
  };
}
