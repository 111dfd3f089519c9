import { closeSync, openSync, readSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { parse, type Manifest, type Part } from 'mpd-parser';
import { InputError } from '../../../topology/input-error.js';
import { readText, reasonOf } from '../../system/text.js';
import { MAX_MANIFEST_BYTES, fileBytes, pathOf, type Rendition } from './clip.js';

/** A segment index has at most 65,535 entries of this size. */
const INDEX_ENTRY_BYTES = 12;
const MOST_INDEX_BYTES = 1e6;

/** The on-demand profile has one file for a rendition, whose `sidx` box lists the segments (ISO 14496-12, 8.16.3). */
function readIndex(path: string, range: Part['byterange']): Rendition['segments'] {
  const box = Buffer.alloc(Math.min(MOST_INDEX_BYTES, Number(range?.length ?? 0)));
  try {
    const file = openSync(path, 'r');
    try {
      readSync(file, box, 0, box.length, Number(range?.offset ?? 0));
    } finally {
      closeSync(file);
    }
    if (box.toString('latin1', 4, 8) !== 'sidx')
      throw new Error('there is no sidx box at its indexRange');
    const ticksPerMs = box.readUInt32BE(16) / 1000;
    const entriesAt = box.readUInt8(8) === 0 ? 32 : 40;
    return Array.from({ length: box.readUInt16BE(entriesAt - 2) }, (_, index) => {
      const at = entriesAt + INDEX_ENTRY_BYTES * index;
      if (box.readInt32BE(at) < 0) throw new Error('its index refers to further indexes');
      return { bytes: box.readUInt32BE(at), durationMs: box.readUInt32BE(at + 4) / ticksPerMs };
    });
  } catch (error) {
    throw new InputError(`Cannot read the segments of ${path}: ${reasonOf(error)}.`);
  }
}

export function readManifest(path: string): Manifest {
  const text = readText(path, MAX_MANIFEST_BYTES);
  if (/<MPD[^>]*\stype\s*=\s*["']dynamic/.test(text)) {
    throw new InputError(
      `${path} is a live manifest, whose segments depend on the time. Name a static one.`,
    );
  }
  try {
    return parse(text, { manifestUri: pathToFileURL(path).href });
  } catch (error) {
    throw new InputError(`${path} is not a DASH manifest that can be read: ${reasonOf(error)}.`);
  }
}

/** Each representation with video, at its `bandwidth`. */
export function readDash(path: string): Rendition[] {
  const base = pathToFileURL(path);
  return (readManifest(path).playlists ?? []).map(({ attributes, segments, sidx }) => ({
    kbps: attributes.BANDWIDTH / 1000,
    segments: sidx
      ? readIndex(pathOf(sidx.resolvedUri, base), sidx.byterange)
      : segments.map(({ resolvedUri, duration, byterange }) => ({
          bytes: Number(byterange?.length ?? fileBytes(pathOf(resolvedUri, base))),
          durationMs: 1000 * duration,
        })),
  }));
}
