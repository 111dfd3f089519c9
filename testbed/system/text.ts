import { closeSync, openSync, readSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { formatBytes } from '../../topology/format.js';
import { InputError } from '../../topology/input-error.js';
import { RunError, messageOf } from './run-error.js';

const DISK_FAILURES = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file has reached the largest size allowed',
  EROFS: 'the file system is read-only',
};

const REASON_OF_CODE: Partial<Record<string, string>> = {
  ...DISK_FAILURES,
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  EEXIST: 'a file of that name exists',
  EACCES: 'permission is denied',
};

/** Why a file operation failed, in words that can follow a colon. */
export function reasonOf(error: unknown): string {
  if (error instanceof RunError && error.cause) return reasonOf(error.cause);
  return REASON_OF_CODE[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

export function isDiskFailure(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && 'code' in error && String(error.code) in DISK_FAILURES;
}

/** From the byte-order mark, or else from the zero that UTF-16 puts beside an ASCII character. */
export function detectEncoding([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** Reads a pipe or a device as safely as a file: never more than one byte past the limit. */
function readAtMost(path: string, limitBytes: number): Buffer {
  const buffer = Buffer.allocUnsafe(limitBytes + 1);
  const file = openSync(path, 'r');
  try {
    let length = 0;
    for (let read = 1; read > 0 && length < buffer.length; length += read) {
      read = readSync(file, buffer, length, buffer.length - length, null);
    }
    return buffer.subarray(0, length);
  } finally {
    closeSync(file);
  }
}

/** As `readAtMost`, it gives more than the limit if there is more. */
function unzipped(bytes: Buffer, limitBytes: number): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b || bytes.length > limitBytes) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: limitBytes });
  } catch (error) {
    if (error instanceof RangeError) return Buffer.allocUnsafe(limitBytes + 1);
    throw new Error('its gzip data is damaged or cut short', { cause: error });
  }
}

/** Reads a small text file of the user's, however their editor saved it. It may be gzip. */
export function readText(path: string, limitBytes: number): string {
  let bytes: Buffer;
  try {
    bytes = unzipped(readAtMost(path, limitBytes), limitBytes);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  if (bytes.length > limitBytes) {
    throw new InputError(`${path} is larger than the limit of ${formatBytes(limitBytes)}.`);
  }
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const before = new TextDecoder(encoding).decode(bytes).split('\uFFFD')[0] ?? '';
    const line = before.split('\n').length;
    throw new InputError(`${path}:${line}: This is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  }
}
