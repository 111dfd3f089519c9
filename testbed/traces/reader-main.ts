// The entry point of the thread that reads a large trace.
import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../topology/input-error.js';
import {
  readInThisThread,
  type ReaderMessage,
  type ReaderSetup,
  type Requests,
} from './read-requests.js';

const MOST_BATCHES_AHEAD = 4;

const { taken, ...order } = workerData as ReaderSetup;
const stop = new AbortController();
const post = (message: ReaderMessage): void => parentPort!.postMessage(message);
let sent = 0;

function send({ keys, sizes, timesMs }: Requests): void {
  Atomics.wait(taken, 0, sent - MOST_BATCHES_AHEAD);
  // Copied and not transferred: one detached buffer makes V8 check every access to any.
  post({ requests: { keys, sizes, timesMs: order.times === 'unused' ? undefined : timesMs } });
  sent++;
}

parentPort!.on('message', () => stop.abort());
try {
  post({ summary: await readInThisThread(order, send, stop.signal) });
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  post({ refusal: error.message });
}
