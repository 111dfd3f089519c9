import { sum } from '../../../model/statistics.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import { printable } from '../../system/table.js';
import { reasonOf } from '../../system/text.js';
import { STANDARD_INPUT, asText, openBytes, type ByteStream } from './byte-stream.js';
import { decodeAll, type Decoder } from './decoder.js';
import { apache } from './formats/apache.js';
import { cloudfront } from './formats/cloudfront.js';
import { jsonLines } from './formats/json-lines.js';
import { OracleGeneralDecoder, isOracleGeneral } from './formats/oracle-general.js';
import { squid } from './formats/squid.js';
import { table } from './formats/table.js';
import { Intake, type Consumer, type TraceSummary } from './intake.js';
import { LineError, RowDecoder } from './row-decoder.js';

/** The first that recognises a file reads it. */
const TEXT_FORMATS = [cloudfront, jsonLines, apache, squid, table];
const SAMPLE_LINES = 200;
const BAD_ROWS_SHOWN = 5;

function sampleLines({ head, isShort }: ByteStream): string[] {
  const text = head.toString();
  if (text.trim() === '') throw new InputError('It is empty.');
  if (100 * text.replace(/[\P{Cc}\s]/gu, '').length > text.length + 100) {
    throw new InputError('This is neither text nor in the oracleGeneral format.');
  }
  const lines = text.split('\n');
  return (isShort || lines.length === 1 ? lines : lines.slice(0, -1)).slice(0, SAMPLE_LINES);
}

async function openDecoder(
  bytes: ByteStream,
  reading: TraceReading,
  intake: Intake,
): Promise<[AsyncIterable<Buffer>, Decoder]> {
  const { format, id, size, time, client, timeUnit } = reading;
  if (format === undefined ? isOracleGeneral(bytes.head) : format === 'oracleGeneral') {
    if ((id ?? size ?? time ?? client ?? timeUnit) !== undefined) {
      throw new InputError('The oracleGeneral format has fixed columns. Name none.');
    }
    return [bytes.chunks, new OracleGeneralDecoder(intake)];
  }
  const text = await asText(bytes);
  const lines = sampleLines(text);
  const found = TEXT_FORMATS.find((each) =>
    format ? each.name === format : each.recognises(lines),
  )!;
  return [text.chunks, new RowDecoder(found.name, found.layoutOf(lines, reading), reading, intake)];
}

/** Puts the file's name to what is wrong with it. Other errors pass as they are. */
function explained(error: unknown, file: string): unknown {
  if (error instanceof InputError) {
    const place = error instanceof LineError ? `${file}:${error.line}` : file;
    return new InputError(printable(`${place}: ${error.message}`));
  }
  const { code, errno } = error as NodeJS.ErrnoException;
  if (errno === undefined) return error;
  const reason = code?.startsWith('Z_') ? 'its gzip data is damaged or cut short' : reasonOf(error);
  return new InputError(`Cannot read ${file}: ${reason}.`);
}

/** What was left out of a trace, and what was assumed. */
export function warningsOf(summary: TraceSummary): string[] {
  const { file, format, columns, rows, skippedRows, skipped, badRows } = summary;
  const causes = [
    [skipped.malformed, 'malformed'],
    [skipped.sizeZero, 'of size 0'],
    [skipped.notCacheable, 'not a GET answered with 2xx'],
  ] as const;
  const counts = causes.filter(([n]) => n > 0).map(([n, cause]) => `${formatCount(n)} ${cause}`);
  const warnings = badRows
    .slice(0, BAD_ROWS_SHOWN)
    .map(({ line, reason }) => `${file}:${line}: This row is skipped: ${reason}.`);
  if (skippedRows > 0) {
    const share = `${formatCount(skippedRows)} of ${formatCount(rows)} rows`;
    warnings.push(`${file}: Skipped ${share}: ${counts.join(', ')}.`);
  }
  if (format !== 'oracleGeneral' && columns.size === undefined) {
    warnings.push(`${file}: It has no sizes, so every object counts as one byte.`);
  }
  return warnings.map(printable);
}

/**
 * Streams a trace to a consumer; `-` is standard input. After `signal` it gives what it has read.
 * Throws `InputError`.
 */
export async function readTrace(
  path: string,
  reading: TraceReading,
  consumer: Consumer,
  signal?: AbortSignal,
): Promise<TraceSummary> {
  const file = path === STANDARD_INPUT ? '(standard input)' : path;
  const intake = new Intake(consumer);
  const closer = new AbortController();
  signal?.addEventListener('abort', () => closer.abort());
  let chunks: AsyncIterable<Buffer>;
  let decoder: Decoder | undefined;
  try {
    [chunks, decoder] = await openDecoder(await openBytes(path, closer.signal), reading, intake);
    await decodeAll(chunks, decoder);
  } catch (error) {
    if (!signal?.aborted || !decoder) throw explained(error, file);
  } finally {
    closer.abort();
  }
  intake.flush();
  const { format, columns } = decoder;
  const { requests, skipped, badRows } = intake;
  const skippedRows = sum(Object.values({ ...skipped }));
  const rows = requests + skippedRows;
  const summary = { file, format, columns, rows, requests, skippedRows, skipped, badRows };
  if (requests > 0) return summary;
  throw new InputError([`${file}: It has no requests.`, ...warningsOf(summary)].join('\n'));
}
