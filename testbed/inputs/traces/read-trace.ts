import { sum } from '../../../model/statistics.js';
import { InputError } from '../../../topology/input-error.js';
import { NAMED_FIELDS, type TraceReading } from '../../../topology/trace-reading.js';
import { printable } from '../../system/table.js';
import { reasonOf } from '../../system/text.js';
import { STANDARD_INPUT, asText, openBytes, type ByteStream } from './byte-stream.js';
import { decodeAll, type Decoder } from './decoder.js';
import { cloudfront } from './formats/cloudfront.js';
import { jsonLines } from './formats/json-lines.js';
import { lineFormats } from './formats/line-log.js';
import { OracleGeneralDecoder, isOracleGeneral } from './formats/oracle-general.js';
import { table } from './formats/table.js';
import { IdTable } from './id-table.js';
import { optionName, Intake, hasSizes, type Consumer, type TraceSummary } from './intake.js';
import { LineError, RowDecoder } from './row-decoder.js';
import { isRegularFile, traceFiles } from './trace-files.js';
import { checkMostIsRead } from './warnings.js';

/** The first that recognises a file reads it. */
const TEXT_FORMATS = [cloudfront, jsonLines, ...lineFormats, table];
const SAMPLE_LINES = 200;
const NODES_SHOWN = 8;

class EmptyFile extends InputError {}

function sampleLines({ head, isShort }: ByteStream): string[] {
  const text = head.toString();
  if (text.trim() === '') throw new EmptyFile('It is empty.');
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
  const { format, timeUnit } = reading;
  if (format === undefined ? isOracleGeneral(bytes.head) : format === 'oracleGeneral') {
    if (timeUnit !== undefined || NAMED_FIELDS.some((field) => reading[field] !== undefined)) {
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

const nameOf = (path: string): string => (path === STANDARD_INPUT ? '(standard input)' : path);

/** Puts the file's name to what is wrong with it. Other errors pass as they are. */
function explained(error: unknown, path: string): unknown {
  const file = nameOf(path);
  if (error instanceof InputError) {
    const place = error instanceof LineError ? `${file}:${error.line}` : file;
    return new InputError(printable(`${place}: ${error.message}`));
  }
  const { code, errno } = error as NodeJS.ErrnoException;
  if (errno === undefined) return error;
  const reason = code?.startsWith('Z_') ? 'its gzip data is damaged or cut short' : reasonOf(error);
  return new InputError(`Cannot read ${file}: ${reason}.`);
}

/** Reads one file, or only its first bytes. Undefined for an empty file that is one of several. */
async function readFile(
  path: string,
  reading: TraceReading,
  intake: Intake,
  { signal, isGlance }: { signal?: AbortSignal; isGlance?: boolean },
): Promise<Decoder | undefined> {
  const closer = new AbortController();
  const close = (): void => closer.abort();
  signal?.addEventListener('abort', close);
  let chunks: AsyncIterable<Buffer>;
  let decoder: Decoder | undefined;
  try {
    [chunks, decoder] = await openDecoder(await openBytes(path, closer.signal), reading, intake);
    await decodeAll(isGlance ? firstOf(chunks) : chunks, decoder);
  } catch (error) {
    if (error instanceof EmptyFile && intake.file !== undefined) return undefined;
    if (!signal?.aborted || (!decoder && intake.file === undefined)) throw explained(error, path);
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
  return decoder;
}

async function* firstOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    yield chunk;
    return;
  }
}

/** By the times of their first rows, if all have them. A stray file among them is refused. */
async function inTimeOrder(
  files: string[],
  reading: TraceReading,
  { times, isScenario }: Consumer,
): Promise<string[]> {
  if (files.length === 1 || !files.every(isRegularFile)) return files;
  const glances: { file: string; firstMs: number; kind: string }[] = [];
  for (const file of files) {
    const intake = new Intake({ objects: new IdTable(), times, isScenario, take: () => undefined });
    intake.file = file;
    const decoder = await readFile(file, reading, intake, { isGlance: true });
    if (!decoder) continue;
    const kind = `${decoder.vendor ?? decoder.format}${hasSizes(decoder) ? '' : ' without sizes'}`;
    const [first] = glances;
    if (first && first.kind !== kind) {
      throw new InputError(
        printable(`${file} reads as ${kind}, and ${first.file} as ${first.kind}. `) +
          'Name only the files of one log, with a pattern such as "logs/access*".',
      );
    }
    glances.push({ file, firstMs: intake.order.firstMs, kind });
  }
  // A file with no time among others that have them has no requests, or none at its start.
  const timed = glances.filter(({ firstMs }) => !Number.isNaN(firstMs));
  const sorted = timed.toSorted((a, b) => a.firstMs - b.firstMs).values();
  return glances.map(
    (glance) => (Number.isNaN(glance.firstMs) ? glance : sorted.next().value!).file,
  );
}

/**
 * Streams a trace to a consumer: files, folders or patterns, or `-` for standard input. After
 * `signal` it gives what it has read. Throws `InputError`.
 */
export async function readTrace(
  trace: string | readonly string[],
  reading: TraceReading,
  consumer: Consumer,
  signal?: AbortSignal,
): Promise<TraceSummary> {
  const paths = [trace].flat();
  const file = nameOf(paths[0]!) + (paths.length > 1 ? ` and ${paths.length - 1} more` : '');
  const files = await inTimeOrder(await traceFiles(paths), reading, consumer);
  const intake = new Intake(consumer);
  let first: Decoder | undefined;
  for (const path of files) {
    if (files.length > 1) intake.file = path;
    const decoder = await readFile(path, reading, intake, { signal });
    first ??= decoder;
    if (signal?.aborted) break;
  }
  if (!first) throw new InputError(printable(`${file}: It is empty.`));
  intake.flush();
  const { format, vendor, columns } = first;
  const { requests, skipped, badRows } = intake;
  const skippedRows = sum(Object.values({ ...skipped }));
  const nodes = [...intake.nodes].slice(0, NODES_SHOWN);
  const { hosts } = intake;
  Object.assign(consumer, { site: hosts.first, nodes: intake.nodes });
  const isOfOneNode = reading.node === undefined ? nodes.length < 2 : requests + skippedRows > 0;
  if (reading.node !== undefined && nodes.length === 0)
    throw new InputError(
      `${optionName(consumer, 'node')} needs a log of HTTP with a column "node".`,
    );
  const summary = {
    ...{ file, files: files.length > 1 ? files : undefined, format, vendor, columns },
    ...{ rows: requests + skippedRows, requests, skippedRows, skipped, badRows },
    ...(!isOfOneNode && { nodes }),
    anomalies: {
      ...intake.anomalies,
      outOfOrderShare: intake.order.lateShare,
      hostlessPaths: hosts.areSeveral ? hosts.pathsAlone : 0,
    },
  };
  checkMostIsRead(summary, consumer);
  return summary;
}
