// Reads a trace for `streambed replay`: a large file in a second thread, beside the caches' work.
import { statSync } from 'node:fs';
import { sum } from '../../../model/statistics.js';
import { InputError } from '../../../topology/input-error.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import { batchesFrom, hasSpareCore } from '../../system/producer.js';
import type { VideoParts } from '../sessions/video-parts.js';
import { IdTable } from './id-table.js';
import type { Batch, Consumer, TraceSummary } from './intake.js';
import { readTrace } from './read-trace.js';
import { isRegularFile, traceFiles } from './trace-files.js';

/** A smaller file is read before a thread would have started. */
const THREAD_FROM_BYTES = 4e6;

/** As plain data. */
export interface ReadOrder {
  paths: string[];
  reading: TraceReading;
  times: Consumer['times'];
  /** Present if videos and viewers are to be found, for a policy that knows video. */
  video?: { pattern: string | undefined };
}

export type Requests = Pick<Batch, 'keys' | 'sizes'> & Partial<Pick<Batch, 'timesMs' | 'starts'>>;
export type RequestsSummary = TraceSummary & {
  objects: number;
  /** If it was ordered: what was found, or why nothing was. */
  video?: VideoParts | string;
};

export type ReaderMessage =
  { requests: Requests } | { summary: RequestsSummary } | { refusal: string };

type Take = (requests: Requests) => void;

export async function readInThisThread(
  { paths, reading, times, video }: ReadOrder,
  take: Take,
  signal?: AbortSignal,
): Promise<RequestsSummary> {
  if (video) {
    const { VideoSurvey } = await import('./video-survey.js');
    const survey = new VideoSurvey(times, video.pattern, take);
    const summary = await readTrace(paths, reading, survey, signal);
    return { ...summary, objects: survey.objects.size, video: survey.finish(summary) };
  }
  const objects = new IdTable();
  const summary = await readTrace(paths, reading, { objects, times, take }, signal);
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

/** After `signal` it gives what it has read. Throws `InputError`. */
export async function readRequests(
  order: ReadOrder,
  take: Take,
  signal?: AbortSignal,
): Promise<RequestsSummary> {
  const files = await traceFiles(order.paths);
  const isLarge =
    files.every(isRegularFile) &&
    sum(files.map((file) => statSync(file).size)) >= THREAD_FROM_BYTES;
  const isWorthAThread = isLarge && hasSpareCore();
  return (isWorthAThread ? readInAnotherThread : readInThisThread)(order, take, signal);
}
