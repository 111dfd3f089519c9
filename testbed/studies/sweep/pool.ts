import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { compiledModule } from '../../system/paths.js';
import { messageOf } from '../../system/run-error.js';
import type { Order, Outcome } from './order.js';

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

/**
 * Carries out orders for `replay` or `sim` side by side, and reports each as it ends. An abort drops
 * those that are under way. If `onOutcome` throws, so does this, once every thread has stopped.
 */
export async function runInPool<Task extends { order: Order }>(
  tasks: readonly Task[],
  onOutcome: (task: Task, outcome: Outcome) => void,
  signal: AbortSignal,
  threads = availableParallelism(),
): Promise<void> {
  const queue = tasks.values();
  const breakdown = new AbortController();
  const work = async (): Promise<void> => {
    const thread = new Thread<Order, Outcome>('studies/sweep/worker-main.js');
    const stopped = AbortSignal.any([signal, breakdown.signal]);
    try {
      for (const task of queue) {
        const outcome = await thread.ask(task.order, stopped);
        if (stopped.aborted) return;
        onOutcome(task, outcome);
      }
    } catch (error) {
      breakdown.abort(error);
    } finally {
      await thread.stop();
    }
  };
  await Promise.all(Array.from({ length: Math.min(threads, tasks.length) }, work));
  breakdown.signal.throwIfAborted();
}
