import { pathToFileURL } from 'node:url';
import { Parser, type Manifest, type Variant } from 'm3u8-parser';
import { InputError } from '../../../topology/input-error.js';
import { readText } from '../../system/text.js';
import {
  MAX_MANIFEST_BYTES,
  fileBytes,
  meanKbps,
  pathOf,
  type Film,
  type Rendition,
} from './clip.js';
import { familyOf, isWithoutVideo, ofOneCodec } from './codecs.js';

export function readPlaylist(path: string): Manifest {
  const text = readText(path, MAX_MANIFEST_BYTES).trimStart();
  if (!text.startsWith('#EXTM3U'))
    throw new InputError(`${path} is not an HLS playlist: it does not begin with #EXTM3U.`);
  const parser = new Parser();
  parser.push(text.replace(/\r\n?/g, '\n'));
  parser.end();
  return parser.manifest;
}

export function isMultivariant(path: string): boolean {
  return (readPlaylist(path).playlists?.length ?? 0) > 0;
}

export function segmentsOf(path: string): Rendition['segments'] {
  const base = pathToFileURL(path);
  return readPlaylist(path).segments.map(({ uri, duration, byterange }) => ({
    bytes: byterange?.length ?? fileBytes(pathOf(uri, base)),
    durationMs: 1000 * duration,
  }));
}

/** The same video may be listed again with other audio, or as a spare at the same rate. */
export function variantsOf({ playlists = [] }: Manifest): { variants: Variant[]; note?: string } {
  const { tracks, note } = ofOneCodec(
    playlists.filter(({ attributes }) => !isWithoutVideo(attributes.CODECS)),
    ({ attributes }) => familyOf(attributes.CODECS, attributes['VIDEO-RANGE']),
  );
  const variants = tracks.filter(
    ({ uri, attributes }, index) =>
      tracks.findIndex(
        (other) => other.uri === uri || other.attributes.BANDWIDTH === attributes.BANDWIDTH,
      ) === index,
  );
  return { variants, note };
}

/** Each variant at its BANDWIDTH. A media playlist by itself declares no rate, so it has its mean. */
export function readHls(path: string): Film {
  if (!isMultivariant(path)) {
    const segments = segmentsOf(path);
    return { renditions: [{ kbps: meanKbps(segments), segments }], notes: [] };
  }
  const { variants, note } = variantsOf(readPlaylist(path));
  const renditions = variants.map(({ uri, attributes }) => ({
    kbps: (attributes.BANDWIDTH ?? 0) / 1000,
    segments: segmentsOf(pathOf(uri, pathToFileURL(path))),
  }));
  return { renditions, notes: note === undefined ? [] : [note] };
}
