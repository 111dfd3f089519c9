import type { z } from 'zod';
import type { CatalogData, CatalogSpec } from '../model/catalog.js';
import { sum } from '../model/statistics.js';
import { bytesPerMs, listOf, section, share, spanBlocks, timeMs, whole } from './fields.js';

const MAX_VIDEOS = 1_000_000;
const MIN_BLOCK_BYTES = 1;
const MAX_BLOCK_BYTES = 1e9;

/** The two settings that say what a block is. The rest of a scenario may count in blocks. */
export const blockFields = {
  bitrate: bytesPerMs().describe('The playing rate of a video.'),
  block: timeMs('1ms', '1h').describe('The playing time of a block, the unit of transfer.'),
};

/** The same two where a file supplies the videos, and the scenario need not say. */
export const suppliedBlockFields = {
  bitrate: blockFields.bitrate.prefault('4Mbps'),
  block: blockFields.block.prefault('4s'),
};

/** A catalogue from a file; `pending` while the scenario's files have not been read. */
export type SuppliedCatalog = CatalogData | 'pending';

/** The figures by which checks and defaults know a catalogue from a file. */
export function outlineOf(data: CatalogData): Omit<CatalogSpec, 'prefixBlocks' | 'versionShares'> {
  return {
    videos: data.videoBlocks.length,
    minBlocks: data.videoBlocks.reduce((a, b) => Math.min(a, b)),
    maxBlocks: data.videoBlocks.reduce((a, b) => Math.max(a, b)),
    blockMs: data.blockMs,
    blockBytes: Math.ceil(sum(data.blockBytes) / data.blockBytes.length),
  };
}

export function catalogSchema(blockMs: number, supplied?: SuppliedCatalog): z.ZodType<CatalogSpec> {
  const length = spanBlocks(blockMs);
  const schema = section({
    videos: whole(1, MAX_VIDEOS).optional(),
    length: section({ min: length, max: length, step: length.optional() })
      .optional()
      .describe('Lengths are drawn uniformly from this range.'),
    assets: listOf(section({ length, bitrate: bytesPerMs().optional() }))
      .min(1, 'List at least one video.')
      .optional()
      .describe('Videos one by one, most popular first, in place of `videos` and `length`.'),
    ...(supplied ? suppliedBlockFields : blockFields),
    prefix: length.prefault('1 block').describe('The start of a video, which proxies treat apart.'),
    versions: listOf(share())
      .min(1, 'List at least the original, 100%.')
      .max(16, 'There may be at most 16 versions.')
      .prefault(['100%'])
      .describe("Each version's size as a share of the original, which comes first."),
  }).transform((catalog, context) => {
    const refuse = (key: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [key], message });
    const blockBytesAt = (rate: number): number => {
      const bytes = Math.round(rate * catalog.block);
      if (bytes < MIN_BLOCK_BYTES || bytes > MAX_BLOCK_BYTES) {
        refuse('block', 'At this bit rate a block is not from 1 B to 1 GB. Change its time.');
      }
      return bytes;
    };
    const assets = catalog.assets?.map((asset) => ({
      blocks: asset.length,
      blockBytes: blockBytesAt(asset.bitrate ?? catalog.bitrate),
    }));
    const outline = typeof supplied === 'object' ? outlineOf(supplied) : undefined;
    for (const key of ['videos', 'length', 'assets'] as const) {
      if (outline && catalog[key]) refuse(key, 'Leave this out: a file supplies the videos.');
      if (supplied || key === 'assets') continue;
      if (assets && catalog[key]) refuse(key, 'Leave this out: `assets` lists the videos.');
      if (!assets && !catalog[key]) refuse(key, 'This setting is required.');
    }
    const lengths = assets?.map((asset) => asset.blocks) ?? [1];
    const minBlocks = catalog.length?.min ?? lengths.reduce((a, b) => Math.min(a, b));
    const maxBlocks = catalog.length?.max ?? lengths.reduce((a, b) => Math.max(a, b));
    if (minBlocks > maxBlocks) refuse('length', '`min` is above `max`. Exchange them.');
    if (catalog.versions[0] !== 1 || catalog.versions.includes(0)) {
      refuse('versions', 'The first version is the original, 100%, and none may be 0%.');
    }
    return {
      videos: assets?.length ?? catalog.videos ?? 0,
      minBlocks,
      maxBlocks,
      stepBlocks: catalog.length?.step,
      assets,
      blockMs: catalog.block,
      blockBytes: blockBytesAt(catalog.bitrate),
      prefixBlocks: catalog.prefix,
      versionShares: catalog.versions,
      ...outline,
    };
  });
  return supplied ? schema.prefault({}) : schema;
}
