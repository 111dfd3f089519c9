import { join } from 'node:path';
import type { CatalogData, Packaging } from '../../../model/catalog.js';
import { listSizes } from '../../../model/segment-sizes.js';
import { sum } from '../../../model/statistics.js';
import { valueAt } from '../../../topology/expectations.js';
import { formatDuration } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { AdaptiveSettings } from '../../../topology/roles/adaptive-viewers.js';
import { isFolder } from '../../system/paths.js';
import { isManifest, listMedia } from '../media/folder.js';
import { blaming, type Supplier } from '../supplier.js';
import { clipOf, type Clip, type Film } from './clip.js';
import { readSabreMovie } from './sabre.js';

const HLS = /\.m3u8$/i;
const DASH = /\.mpd$/i;

/** A packager may describe the same segments both ways. Then HLS counts. */
async function manifestIn(folder: string): Promise<string> {
  const { isMultivariant } = await import('./hls.js');
  const names = listMedia(folder)
    .files.filter(isManifest)
    .map(({ path }) => path);
  const [found, ...others] = [
    names.filter((name) => HLS.test(name) && isMultivariant(join(folder, name))),
    names.filter((name) => DASH.test(name)),
    names,
  ].find(({ length }) => length > 0)!;
  if (others.length > 0)
    throw new InputError(
      `${folder} holds several videos, such as ${found!} and ${others[0]!}. Name the manifest of one.`,
    );
  return join(folder, found!);
}

async function readFilm(path: string): Promise<Film> {
  if (HLS.test(path)) return (await import('./hls.js')).readHls(path);
  if (DASH.test(path)) return (await import('./dash.js')).readDash(path);
  return { renditions: readSabreMovie(path), notes: [] };
}

async function readPackaging(path: string): Promise<Packaging | undefined> {
  const { readHlsPackaging, readDashPackaging } = await import('./packaging.js');
  if (HLS.test(path)) return readHlsPackaging(path);
  return DASH.test(path) ? readDashPackaging(path) : undefined;
}

/** Every video of the catalogue has the clip's sizes. */
function catalogOf(
  { segmentMs, ladderKbps, sizesBytes, startsMs }: Clip,
  videos: number,
): CatalogData {
  const { length: segments } = sizesBytes[0]!;
  const bytes = sum(sizesBytes[0]!);
  return {
    segmentMs,
    prefixSegments: 1,
    videoSegments: new Uint32Array(videos).fill(segments),
    segmentBytes: new Float64Array(videos).fill(Math.ceil(bytes / segments)),
    videoBytes: new Float64Array(videos).fill(bytes),
    renditionShares: ladderKbps.map((kbps) => kbps / ladderKbps[0]!),
    ladderKbps,
    ...(startsMs && { startsMs }),
    listedSizes: { ...listSizes([sizesBytes]), firsts: new Int32Array(videos) },
  };
}

/** Reads `catalog.sizes`. */
export const supply: Supplier = async (scenario, source) => {
  const { sizesPath, videos, segmentMs } = scenario.catalog;
  if (sizesPath === undefined) return {};
  const at = ['catalog', 'sizes'];
  const hasPlayers = scenario.nodes.some(({ settings }) => (settings as AdaptiveSettings).player);
  const { packaging, ...clip } = await blaming(source, at, async () => {
    const path = isFolder(sizesPath) ? await manifestIn(sizesPath) : sizesPath;
    const read = clipOf(path, await readFilm(path));
    return { ...read, packaging: hasPlayers ? await readPackaging(path) : undefined };
  });
  if (
    valueAt(source.data, ['catalog', 'block']) !== undefined &&
    Math.abs(segmentMs / clip.segmentMs - 1) > 0.01
  ) {
    const message = `Leave this out: the segments of \`sizes\` last ${formatDuration(clip.segmentMs)}.`;
    source.refuse([{ path: ['catalog', 'block'], message }]);
  }
  const data = { ...catalogOf(clip, Math.max(1, videos)), packaging };
  return { catalog: { data, at }, warnings: clip.warnings };
};
