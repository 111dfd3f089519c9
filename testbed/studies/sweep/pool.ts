import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { compiledModule } from '../../system/paths.js';
import { messageOf } from '../../system/run-error.js';
import type { Order, Outcome } from './order.js';

const MAX_THREADS = 1024;

/** A thread that starts with its first task, and again after one that it did not survive. */
export class Thread<Task, Answer> {
  private worker: Worker | undefined;

  /** `module` is below `testbed/`. */
  constructor(private readonly module: string) {}

  async ask(task: Task, signal: AbortSignal): Promise<Answer | { error: string }> {
    try {
      signal.throwIfAborted();
      this.worker ??= new Worker(compiledModule(this.module));
      this.worker.postMessage(task);
      const [answer] = (await once(this.worker, 'message', { signal })) as [Answer];
      return answer;
    } catch (error) {
      await this.stop();
      return { error: messageOf(error) };
    }
  }

  async stop(): Promise<void> {
    await this.worker?.terminate();
    this.worker = undefined;
  }
}

/** Threads that carry out orders for `replay` or `sim` in turn. They last, so their code stays compiled. */
export class Pool {
  private readonly threads: Thread<Order, Outcome>[];
  private readonly idle: Thread<Order, Outcome>[];
  private readonly waiting: ((thread: Thread<Order, Outcome>) => void)[] = [];

  constructor(
    private readonly signal: AbortSignal,
    threads = availableParallelism(),
  ) {
    const length = Math.min(threads, MAX_THREADS);
    this.threads = Array.from({ length }, () => new Thread('studies/sweep/worker-main.js'));
    this.idle = [...this.threads];
  }

  /** After an abort it gives an error at once. */
  async carryOut(order: Order): Promise<Outcome> {
    const thread =
      this.idle.pop() ??
      (await new Promise<Thread<Order, Outcome>>((resolve) => this.waiting.push(resolve)));
    // A signal of its own, since Node warns of one that many listen to.
    const outcome = await thread.ask(order, AbortSignal.any([this.signal]));
    const next = this.waiting.shift();
    if (next) next(thread);
    else this.idle.push(thread);
    return outcome;
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.stop()));
  }
}

/**
 * Carries out orders side by side, and reports each as it ends. An abort drops those that are under
 * way. If `onOutcome` throws, so does this, once every thread has stopped.
 */
export async function runInPool<Task extends { order: Order }>(
  tasks: readonly Task[],
  onOutcome: (task: Task, outcome: Outcome) => void,
  signal: AbortSignal,
  threads?: number,
): Promise<void> {
  const breakdown = new AbortController();
  const stopped = AbortSignal.any([signal, breakdown.signal]);
  const pool = new Pool(stopped, threads);
  const work = async (task: Task): Promise<void> => {
    const outcome = await pool.carryOut(task.order);
    try {
      if (!stopped.aborted) onOutcome(task, outcome);
    } catch (error) {
      breakdown.abort(error);
    }
  };
  await Promise.all(tasks.map(work));
  await pool.close();
  breakdown.signal.throwIfAborted();
}
