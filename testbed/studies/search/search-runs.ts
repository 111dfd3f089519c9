// The runs of a search. A search goes only by their results, so it resumes by asking for them again.
import { setImmediate } from 'node:timers/promises';
import { ensure } from '../../../model/collections.js';
import type { Bus } from '../../engines/nats/bus.js';
import type { Order, Outcome } from '../sweep/order.js';
import { Pool } from '../sweep/pool.js';
import { runPathOf, type StudyFolder } from '../sweep/study-folder.js';

export interface SearchProgress {
  phase: string;
  /** So far, with those of an earlier command that were used again. */
  runs: number;
}

export interface RunsSetup {
  signal: AbortSignal;
  /** Without one no files are written. */
  folder?: StudyFolder;
  threads?: number;
  /** With this, the runs go to the agents on its broker. */
  agentsBus?: Bus;
  onProgress?(progress: SearchProgress): void;
}

/** The search was interrupted, or its time is up. It keeps what it has. */
export class Stopped extends Error {}

interface Task {
  order: Order;
  resolve(outcome: Outcome): void;
}

/** Without the parts that only a run's own report shows, since a search keeps every result. */
function slimmed(outcome: Outcome): Outcome {
  if ('error' in outcome) return outcome;
  return { result: { ...outcome.result, slowestStarts: null, viewerTracks: null } };
}

export class SearchRuns {
  count = 0;
  /** How many of those the folder held already. */
  reused = 0;
  private phase = '';
  private readonly outcomes = new Map<string, Promise<Outcome>>();
  private readonly ended = new AbortController();
  private readonly stopped: AbortSignal;
  private readonly pool: Pool;
  private timer: NodeJS.Timeout | undefined;
  /** For the agents, who get their runs a batch at a time. */
  private nextBatch: Task[] = [];
  private lastBatch = Promise.resolve();

  constructor(private readonly setup: RunsSetup) {
    this.stopped = AbortSignal.any([setup.signal, this.ended.signal]);
    this.pool = new Pool(this.stopped, setup.threads);
  }

  get folder(): StudyFolder | undefined {
    return this.setup.folder;
  }

  begin(phase: string): void {
    this.phase = phase;
    this.setup.onProgress?.({ phase, runs: this.count });
  }

  stopAfter(timeMs: number): void {
    this.timer = setTimeout(() => this.ended.abort(new Stopped()), timeMs);
  }

  /** The same order is run once. `label` is for its folder's name. Throws `Stopped`. */
  outcomeOf(order: Order, label: string): Promise<Outcome> {
    const path = runPathOf(label, order);
    return ensure(this.outcomes, path, async () => {
      if (this.stopped.aborted) throw this.whyStopped();
      const result = this.folder?.earlierResult(path);
      const outcome = result ? { result } : await this.carryOut(order, path);
      this.count++;
      if (result) this.reused++;
      this.begin(this.phase);
      return slimmed(outcome);
    });
  }

  /** Drops the runs that are under way. */
  async close(): Promise<void> {
    clearTimeout(this.timer);
    this.ended.abort(new Stopped());
    await Promise.allSettled([...this.outcomes.values(), this.lastBatch]);
    await this.pool.close();
  }

  private async carryOut(order: Order, path: string): Promise<Outcome> {
    const outcome = await (this.setup.agentsBus ? this.spread(order) : this.pool.carryOut(order));
    if (this.stopped.aborted) throw this.whyStopped();
    this.folder?.keep(path, order, outcome);
    return outcome;
  }

  private whyStopped(): Error {
    return this.ended.signal.aborted ? (this.ended.signal.reason as Error) : new Stopped();
  }

  private spread(order: Order): Promise<Outcome> {
    return new Promise((resolve) => {
      if (this.nextBatch.push({ order, resolve }) === 1)
        this.lastBatch = this.lastBatch.then(() => this.spreadBatch());
    });
  }

  private async spreadBatch(): Promise<void> {
    const { SpreadSweep } = await import('../sweep/spread/spread-sweep.js');
    // Lets all who are about to ask for a run do so.
    await setImmediate();
    const tasks = this.nextBatch.splice(0);
    await new SpreadSweep({
      bus: this.setup.agentsBus!,
      tasks,
      onOutcome: (task, outcome) => task.resolve(outcome),
      signal: this.stopped,
      maxAtOnce: this.setup.threads,
    })
      .run()
      .catch((error: unknown) => this.ended.abort(error));
    for (const task of tasks) task.resolve({ error: 'The search has stopped.' });
  }
}

export async function withRuns<Value>(
  setup: RunsSetup,
  search: (runs: SearchRuns) => Promise<Value>,
): Promise<Value> {
  const runs = new SearchRuns(setup);
  try {
    return await search(runs);
  } finally {
    await runs.close();
  }
}

/** Whether it got to its end. */
export async function untilStopped(work: () => Promise<unknown>): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    if (error instanceof Stopped) return false;
    throw error;
  }
}
