import * as z from 'zod';
import { MAX_RENDITIONS, type CatalogData, type CatalogSpec } from '../model/catalog.js';
import { sum } from '../model/statistics.js';
import {
  bytesPerMs,
  listOf,
  section,
  share,
  spanBlocks,
  timeMs,
  whole,
  type BlockScale,
} from './fields.js';
import { filePath } from './file-settings.js';

const MAX_VIDEOS = 1_000_000;
const MAX_CHANNELS = 1000;
const MIN_BLOCK_BYTES = 1;
const MAX_BLOCK_BYTES = 1e9;
/** Leaves a byte for the smallest segment that `variation` can draw. */
const MIN_VARYING_BLOCK_BYTES = 100;

const ladderField = listOf(bytesPerMs())
  .min(1, 'List at least one bit rate.')
  .max(MAX_RENDITIONS, `There may be at most ${MAX_RENDITIONS} bit rates.`)
  .refine((rates) => new Set(rates).size === rates.length, 'A bit rate is listed twice.')
  .transform((rates) => rates.toSorted((a, b) => b - a))
  .describe('The bit rates of the renditions, in place of `bitrate`.');

export const kbpsOf = (bytesPerMs: number): number => Number((8 * bytesPerMs).toPrecision(12));

/** The settings that say what a block is. The rest of a scenario may count in blocks. */
const blockFields = {
  ladder: ladderField.optional(),
  bitrate: bytesPerMs().optional().describe('The playing rate of a video.'),
  block: timeMs('1ms', '1h').describe('The playing time of a block, the unit of transfer.'),
};

/** The same where a file supplies the videos, and the scenario need not say. */
const suppliedBlockFields = { ...blockFields, block: blockFields.block.prefault('4s') };
/** 4 Mbit/s. */
const SUPPLIED_BYTES_PER_MS = 500;

function topRateOf(
  catalog: { ladder?: number[]; bitrate?: number },
  supplied?: SuppliedCatalog,
): number | undefined {
  return catalog.ladder?.[0] ?? catalog.bitrate ?? (supplied && SUPPLIED_BYTES_PER_MS);
}

/** What a block of the original is worth, unless the settings that say so are unsound. */
export function blockScaleOf(catalog: unknown, supplied?: SuppliedCatalog): BlockScale | undefined {
  if (typeof supplied === 'object') return outlineOf(supplied);
  const fields = z
    .object(supplied ? suppliedBlockFields : blockFields)
    .safeParse(catalog ?? {}).data;
  const rate = fields && topRateOf(fields, supplied);
  return rate === undefined
    ? undefined
    : { segmentMs: fields!.block, segmentBytes: Math.round(fields!.block * rate) };
}

/** A catalogue from a file; `pending` while the scenario's files have not been read. */
export type SuppliedCatalog = CatalogData | 'pending';

/** The figures by which checks and defaults know a catalogue from a file. */
export function outlineOf(
  data: CatalogData,
): Omit<CatalogSpec, 'prefixSegments' | 'renditionShares'> {
  return {
    videos: data.videoSegments.length,
    minSegments: data.videoSegments.reduce((a, b) => Math.min(a, b)),
    maxSegments: data.videoSegments.reduce((a, b) => Math.max(a, b)),
    segmentMs: data.segmentMs,
    segmentBytes: Math.ceil(sum(data.segmentBytes) / data.segmentBytes.length),
    ...(data.ladderKbps && { ladderKbps: data.ladderKbps, renditionShares: data.renditionShares }),
  };
}

export function catalogSchema(
  segmentMs: number,
  supplied?: SuppliedCatalog,
): z.ZodType<CatalogSpec> {
  const length = spanBlocks(segmentMs);
  const schema = section({
    videos: whole(1, MAX_VIDEOS).optional(),
    channels: whole(1, MAX_CHANNELS)
      .optional()
      .describe('Live channels, whose blocks appear as time passes.'),
    length: section({ min: length, max: length, step: length.optional() })
      .optional()
      .describe('Lengths are drawn uniformly from this range.'),
    assets: listOf(section({ length, bitrate: bytesPerMs().optional() }))
      .min(1, 'List at least one video.')
      .optional()
      .describe('Videos one by one, most popular first. `videos` and `length` may add others.'),
    ...(supplied ? suppliedBlockFields : blockFields),
    variation: share().optional().describe("The standard deviation of segments' sizes."),
    audio: bytesPerMs()
      .optional()
      .describe('The bit rate of a separate audio track, which players load.'),
    sizes: filePath()
      .optional()
      .describe("Real segment sizes: Sabre's JSON, or HLS or DASH media."),
    prefix: length.prefault('1 block').describe('The start of a video, which proxies treat apart.'),
    versions: listOf(share())
      .min(1, 'List at least the original, 100%.')
      .max(MAX_RENDITIONS, `There may be at most ${MAX_RENDITIONS} versions.`)
      .optional()
      .describe("Each version's size as a share of the original, which comes first."),
  }).transform((catalog, context) => {
    const refuse = (key: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [key], message });
    const { ladder, sizes, variation } = catalog;
    const topRate = topRateOf(catalog, supplied);
    if (topRate === undefined) {
      refuse('bitrate', 'This setting is required. Or give a `ladder`.');
      return z.NEVER;
    }
    for (const key of ['bitrate', 'versions'] as const) {
      if ((ladder ?? sizes) && catalog[key])
        refuse(key, `Leave this out: \`${ladder ? 'ladder' : 'sizes'}\` gives the bit rates.`);
    }
    if (ladder && catalog.assets?.some(({ bitrate }) => bitrate !== undefined)) {
      refuse('assets', 'Leave out their bit rates: `ladder` gives those.');
    }
    const renditionShares = ladder?.map((rate) => rate / topRate) ?? catalog.versions ?? [1];
    const blockBytesAt = (rate: number): number => {
      const bytes = Math.round(rate * catalog.block);
      if (bytes < MIN_BLOCK_BYTES || bytes > MAX_BLOCK_BYTES) {
        refuse('block', 'At this bit rate a block is not from 1 B to 1 GB. Change its time.');
      }
      return bytes;
    };
    const assets = catalog.assets?.map((asset) => ({
      segments: asset.length,
      segmentBytes: blockBytesAt(asset.bitrate ?? topRate),
    }));
    if (catalog.audio) blockBytesAt(catalog.audio);
    const outline = typeof supplied === 'object' ? outlineOf(supplied) : undefined;
    for (const key of ['ladder', 'variation'] as const) {
      if (outline && catalog[key]) refuse(key, 'Leave this out: a file supplies the sizes.');
    }
    if (outline && catalog.channels)
      refuse('channels', 'A file supplies the videos, and it has no channels. Leave one out.');
    const leastBytes =
      (assets ?? []).reduce(
        (least, asset) => Math.min(least, asset.segmentBytes),
        topRate * catalog.block,
      ) * Math.min(...renditionShares);
    if (variation ? leastBytes < MIN_VARYING_BLOCK_BYTES : ladder && leastBytes < MIN_BLOCK_BYTES) {
      refuse('block', 'At the lowest bit rate a block is too small. Make it longer.');
    }
    const hasOthers = catalog.length !== undefined && (catalog.videos ?? 0) > (assets?.length ?? 0);
    for (const key of ['videos', 'length', 'assets'] as const) {
      if (sizes && key === 'videos') continue;
      if (key === 'length' && typeof supplied === 'object' && supplied.hasDrawnLengths) continue;
      if (outline && catalog[key]) refuse(key, 'Leave this out: a file supplies the videos.');
      if (supplied || key === 'assets') continue;
      if (assets && catalog[key] && !hasOthers)
        refuse(
          key,
          'Leave this out: `assets` lists the videos. For others after them, give `length` and more `videos`.',
        );
      const isOnlyLive = catalog.channels !== undefined && !catalog.videos && !catalog.length;
      if (!assets && !isOnlyLive && !catalog[key]) refuse(key, 'This setting is required.');
    }
    const lengths = assets?.map((asset) => asset.segments) ?? [catalog.length?.min ?? 1];
    const [shortest, longest] = [
      lengths.reduce((a, b) => Math.min(a, b)),
      lengths.reduce((a, b) => Math.max(a, b)),
    ];
    const minSegments = catalog.length?.min ?? shortest;
    const maxSegments = catalog.length?.max ?? longest;
    if (minSegments > maxSegments) refuse('length', '`min` is above `max`. Exchange them.');
    if (renditionShares[0] !== 1 || renditionShares.includes(0)) {
      refuse('versions', 'The first version is the original, 100%, and none may be 0%.');
    }
    return {
      videos: catalog.videos ?? assets?.length ?? 0,
      ...(catalog.channels && { channels: catalog.channels }),
      minSegments: Math.min(minSegments, shortest),
      maxSegments: Math.max(maxSegments, longest),
      ...(assets && hasOthers && { drawnSegments: { min: minSegments, max: maxSegments } }),
      stepSegments: catalog.length?.step,
      assets,
      segmentMs: catalog.block,
      segmentBytes: blockBytesAt(topRate),
      prefixSegments: catalog.prefix,
      renditionShares,
      ...(ladder && { ladderKbps: ladder.map(kbpsOf) }),
      ...(variation && { variationShare: variation }),
      ...(catalog.audio && { audioKbps: kbpsOf(catalog.audio) }),
      ...(sizes && { sizesPath: sizes }),
      ...outline,
    };
  });
  return supplied ? schema.prefault({}) : schema;
}
