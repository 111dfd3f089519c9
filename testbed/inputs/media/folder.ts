// The only code that touches a media folder. Requests name files by their place in its listing.
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  readdirSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { join, sep } from 'node:path';
import type { MediaFile, MediaListing } from '../../../model/media.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import { reasonOf } from '../../system/text.js';

const MAX_FILES = 100_000;
/** A copy of a file, or a mount of it, may keep its time only to the second. */
const TIME_RESOLUTION_MS = 1000;

export function isManifest({ path }: MediaFile): boolean {
  return /\.(m3u8|mpd)$/i.test(path);
}

/** Where a path really leads, if that is inside the folder. */
function resolveWithin(folder: string, path: string): string | undefined {
  try {
    const target = realpathSync(join(folder, path));
    return target.startsWith(join(realpathSync(folder), sep)) ? target : undefined;
  } catch {
    return undefined;
  }
}

function* walk(folder: string, below: string): Generator<MediaFile> {
  for (const entry of readdirSync(join(folder, below), { withFileTypes: true })) {
    const path = below + entry.name;
    if (entry.name.startsWith('.')) continue;
    if (entry.isDirectory()) yield* walk(folder, `${path}/`);
    const target = resolveWithin(folder, path);
    const stats = target === undefined ? undefined : statSync(target);
    if (!stats?.isFile()) continue;
    accessSync(target!, constants.R_OK);
    yield { path, bytes: stats.size, modifiedMs: stats.mtimeMs };
  }
}

/** Lists the files to serve. Hidden ones are left out, as are links to folders or out of this one. */
export function listMedia(folder: string): MediaListing {
  const files: MediaFile[] = [];
  try {
    if (!statSync(folder).isDirectory()) throw new Error('it is a file. Name its folder');
    for (const file of walk(folder, '')) {
      if (files.push(file) > MAX_FILES)
        throw new Error(`it has over ${formatCount(MAX_FILES)} files`);
    }
  } catch (error) {
    const culprit = (error as NodeJS.ErrnoException).path ?? folder;
    throw new InputError(`Cannot serve ${culprit}: ${reasonOf(error)}.`);
  }
  if (!files.some(isManifest)) {
    throw new InputError(`${folder} holds no HLS playlist (.m3u8) and no DASH manifest (.mpd).`);
  }
  return { folder, files: files.sort((a, b) => (a.path < b.path ? -1 : 1)) };
}

/** Throws if the file is no longer the one that was listed: caches would mix old and new bytes. */
export function readMedia(
  folder: string,
  file: MediaFile,
  offsetBytes: number,
  lengthBytes: number,
): Uint8Array {
  const changed = (): Error =>
    new Error(`${join(folder, file.path)} has changed since the run began. Start the run again.`);
  const target = resolveWithin(folder, file.path);
  if (target === undefined) throw changed();
  const descriptor = openSync(target, constants.O_RDONLY | constants.O_NOFOLLOW);
  try {
    const { size, mtimeMs } = fstatSync(descriptor);
    const bytes = Buffer.allocUnsafe(lengthBytes);
    const isAsOld = Math.abs(mtimeMs - file.modifiedMs) < TIME_RESOLUTION_MS;
    if (size !== file.bytes || !isAsOld) throw changed();
    if (readSync(descriptor, bytes, 0, lengthBytes, offsetBytes) < lengthBytes) throw changed();
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}
