// A second thread that works a few batches ahead of the first. Both ends are here.
import { on } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker, isMainThread, parentPort, workerData } from 'node:worker_threads';
import { compiledModule } from './paths.js';

/** Enough for either thread to work on while the other waits for its core to wake. */
const MOST_BATCHES_AHEAD = 32;

interface Setup {
  order: unknown;
  /** Counts the batches that the first thread is done with. */
  taken: Int32Array;
}

/** Not in a sweep, whose own threads fill the cores. */
export function hasSpareCore(): boolean {
  return isMainThread && availableParallelism() > 1;
}

/**
 * Runs a module below `testbed/` in a thread, and gives what it sends until it ends. The thread
 * is told of `signal`, and is stopped when the caller leaves off.
 */
export async function* batchesFrom<Batch>(
  module: string,
  order: unknown,
  signal?: AbortSignal,
): AsyncGenerator<Batch, void> {
  const taken = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(compiledModule(module), {
    workerData: { order, taken } satisfies Setup,
    // Some flags of a library user's process, such as --input-type, would stop the thread.
    execArgv: [],
  });
  signal?.addEventListener('abort', () => worker.postMessage('stop'));
  try {
    for await (const [batch] of on(worker, 'message', { close: ['exit'] })) {
      yield batch as Batch;
      Atomics.add(taken, 0, 1);
      Atomics.notify(taken, 0);
    }
  } finally {
    await worker.terminate();
  }
}

/** For the module in the thread. `send` blocks while it is far enough ahead. */
export function producerEnd(): {
  order: unknown;
  signal: AbortSignal;
  send: (batch: unknown) => void;
} {
  const { order, taken } = workerData as Setup;
  const stop = new AbortController();
  let sent = 0;
  parentPort!.once('message', () => stop.abort()).unref();
  const send = (batch: unknown): void => {
    Atomics.wait(taken, 0, sent++ - MOST_BATCHES_AHEAD);
    // Copied and not transferred: after one detached buffer V8 checks every access to any.
    parentPort!.postMessage(batch);
  };
  return { order, signal: stop.signal, send };
}
