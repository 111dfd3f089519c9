// Reads a trace for `streambed replay`: a large file in a second thread, beside the caches' work.
import { statSync } from 'node:fs';
import { InputError } from '../../../topology/input-error.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import { batchesFrom, hasSpareCore } from '../../system/producer.js';
import { STANDARD_INPUT } from './byte-stream.js';
import { IdTable } from './id-table.js';
import type { Batch, Consumer, TraceSummary } from './intake.js';
import { readTrace } from './read-trace.js';

/** A smaller file is read before a thread would have started. */
const THREAD_FROM_BYTES = 4e6;

/** As plain data. */
export interface ReadOrder {
  path: string;
  reading: TraceReading;
  times: Consumer['times'];
}

export type Requests = Pick<Batch, 'keys' | 'sizes'> & Partial<Pick<Batch, 'timesMs'>>;
export type RequestsSummary = TraceSummary & { objects: number };

export type ReaderMessage =
  { requests: Requests } | { summary: RequestsSummary } | { refusal: string };

type Take = (requests: Requests) => void;

export async function readInThisThread(
  { path, reading, times }: ReadOrder,
  take: Take,
  signal?: AbortSignal,
): Promise<RequestsSummary> {
  const objects = new IdTable();
  const summary = await readTrace(path, reading, { objects, times, take }, signal);
  return { ...summary, objects: objects.size };
}

async function readInAnotherThread(
  order: ReadOrder,
  take: Take,
  signal?: AbortSignal,
): Promise<RequestsSummary> {
  for await (const message of batchesFrom<ReaderMessage>(
    'bundles/reader/reader-main.js',
    order,
    signal,
  )) {
    if ('summary' in message) return message.summary;
    if ('refusal' in message) throw new InputError(message.refusal);
    take(message.requests);
  }
  throw new Error('The reader ended without a summary.');
}

function isLargeFile(path: string): boolean {
  try {
    return path !== STANDARD_INPUT && statSync(path).size >= THREAD_FROM_BYTES;
  } catch {
    // Reading it will say why.
    return false;
  }
}

/** After `signal` it gives what it has read. Throws `InputError`. */
export function readRequests(
  order: ReadOrder,
  take: Take,
  signal?: AbortSignal,
): Promise<RequestsSummary> {
  const isWorthAThread = hasSpareCore() && isLargeFile(order.path);
  return (isWorthAThread ? readInAnotherThread : readInThisThread)(order, take, signal);
}
