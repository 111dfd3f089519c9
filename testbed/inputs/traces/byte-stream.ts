// A trace's bytes, from a file or standard input, unpacked as they are read.
import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { Readable, pipeline } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../../topology/input-error.js';
import { detectEncoding } from '../../system/text.js';

export const STANDARD_INPUT = '-';
const CHUNK_BYTES = 256 * 1024;
const HEAD_BYTES = 64 * 1024;

const GZIP = '1f8b08';
/** A frame, or a skippable one, with which pzstd begins. */
const ZSTANDARD = /^(28b52ffd|5.2a4d18)/;
/** By their first bytes, with the command that unpacks each to standard output. */
const OTHER_PACKINGS: [magic: RegExp, name: string, command: string][] = [
  [/^425a683.314159/, 'bzip2', 'bzip2 -dc'],
  [/^fd377a585a00/, 'xz', 'xz -dc'],
  [/^504b0304/, 'zip', 'unzip -p'],
];

/** A stream whose beginning can be looked at. `chunks` has all of it, the head too. */
export interface ByteStream {
  head: Buffer;
  /** The head is all there is. */
  isShort: boolean;
  chunks: AsyncIterable<Buffer>;
}

async function peek(source: AsyncIterable<Buffer>): Promise<ByteStream> {
  const iterator = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length <= HEAD_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  const isShort = start.length <= HEAD_BYTES;
  return { head: start.subarray(0, HEAD_BYTES), isShort, chunks: chunks() };
}

/** Reads in this thread: to hand each chunk to another and back takes longer than the read. */
async function* chunksOfFile(path: string, closed: AbortSignal): AsyncGenerator<Buffer> {
  closed.throwIfAborted();
  const file = openSync(path, 'r');
  closed.addEventListener('abort', () => closeSync(file));
  for (;;) {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const length = readSync(file, chunk);
    if (length === 0) return;
    yield chunk.subarray(0, length);
    await setImmediate();
    closed.throwIfAborted();
  }
}

function chunksOf(path: string, closed: AbortSignal): AsyncIterable<Buffer> {
  if (path !== STANDARD_INPUT && statSync(path).isFile()) return chunksOfFile(path, closed);
  // A pipe may keep its reader waiting, which must not segment an interruption.
  const pipe =
    path === STANDARD_INPUT
      ? process.stdin
      : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  closed.addEventListener('abort', () => pipe.destroy());
  return pipe;
}

/** `closed` ends the reading, and frees the file. */
export async function openBytes(path: string, closed: AbortSignal): Promise<ByteStream> {
  const stream = await peek(chunksOf(path, closed));
  const magic = stream.head.toString('hex', 0, 8);
  const [, packing, command] = OTHER_PACKINGS.find(([start]) => start.test(magic)) ?? [];
  if (packing !== undefined) {
    throw new InputError(
      `This is a ${packing} file, and only gzip and Zstandard are read. Use ${command!} first.`,
    );
  }
  if (ZSTANDARD.test(magic)) {
    const { unpackZstandard } = await import('./zstandard.js');
    const chunks = unpackZstandard(stream.chunks);
    closed.addEventListener('abort', () => void chunks.return(undefined));
    return peek(chunks);
  }
  if (!magic.startsWith(GZIP)) return stream;
  // An error reaches whoever reads the last stream, so the callback has nothing to add.
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  return peek(pipeline(Readable.from(stream.chunks), gunzip, () => undefined));
}

/** The same text as UTF-8 without a byte-order mark, in lines that end with a line feed. */
export async function asText({ head, chunks }: ByteStream): Promise<ByteStream> {
  const encoding = head.length < 2 ? 'utf-8' : detectEncoding(head);
  const decoder = new TextDecoder(encoding);
  const sample = new TextDecoder(encoding).decode(head);
  const endsLinesWithReturn =
    /\r[^\r]/.test(sample) && !sample.split('\r', 2).join().includes('\n');
  let markBytes = head.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
  async function* converted(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      // Other bytes pass as they are, so ids in a legacy code page stay distinct.
      const bytes =
        encoding === 'utf-8'
          ? chunk.subarray(markBytes)
          : Buffer.from(decoder.decode(chunk, { stream: true }));
      markBytes = 0;
      yield endsLinesWithReturn ? (bytes.map((b) => (b === 0x0d ? 0x0a : b)) as Buffer) : bytes;
    }
  }
  return peek(converted());
}
