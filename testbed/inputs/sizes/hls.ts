import { pathToFileURL } from 'node:url';
import { Parser, type Manifest } from 'm3u8-parser';
import { InputError } from '../../../topology/input-error.js';
import { readText } from '../../system/text.js';
import { MAX_MANIFEST_BYTES, fileBytes, meanKbps, pathOf, type Rendition } from './clip.js';

const AUDIO_CODEC = /^\s*(mp4a|ac-[34]|ec-3|opus|flac)/i;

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

/** Each variant at its BANDWIDTH. A media playlist by itself declares no rate, so it has its mean. */
export function readHls(path: string): Rendition[] {
  const { playlists = [] } = readPlaylist(path);
  if (playlists.length === 0) {
    const segments = segmentsOf(path);
    return [{ kbps: meanKbps(segments), segments }];
  }
  // The same video may be listed again with other audio, or as a spare at the same rate.
  const variants = playlists
    .filter(
      ({ attributes }) =>
        attributes.CODECS?.split(',').every((codec) => AUDIO_CODEC.test(codec)) !== true,
    )
    .filter(
      ({ uri, attributes }, index, all) =>
        all.findIndex(
          (other) => other.uri === uri || other.attributes.BANDWIDTH === attributes.BANDWIDTH,
        ) === index,
    );
  return variants.map(({ uri, attributes }) => ({
    kbps: (attributes.BANDWIDTH ?? 0) / 1000,
    segments: segmentsOf(pathOf(uri, pathToFileURL(path))),
  }));
}
