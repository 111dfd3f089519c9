import type { Scheduler } from './agenda.js';
import { Heap } from './heap.js';

export interface Job {
  /** A worker takes it up. Gives how long it will take, or nothing if it is no longer to be done. */
  begin(waitedMs: number): number | undefined;
  finished(): void;
}

/** Workers with one queue, first come first served. */
export class WorkerPool {
  private queue = new Heap<Job>();

  constructor(
    private readonly scheduler: Scheduler,
    private idleWorkers: number,
  ) {}

  get waitingJobs(): number {
    return this.queue.size;
  }

  get isBusy(): boolean {
    return this.idleWorkers === 0;
  }

  add(job: Job): void {
    this.queue.push(this.scheduler.nowMs, job);
    this.employIdleWorkers();
  }

  dropWaitingJobs(): void {
    this.queue = new Heap();
  }

  private employIdleWorkers(): void {
    const { scheduler, queue } = this;
    while (this.idleWorkers > 0 && queue.size > 0) {
      const waitedMs = scheduler.nowMs - queue.leastPriority;
      const job = queue.pop()!;
      const durationMs = job.begin(waitedMs);
      if (durationMs === undefined) continue;
      this.idleWorkers--;
      scheduler.at(scheduler.nowMs + durationMs, () => {
        this.idleWorkers++;
        job.finished();
        this.employIdleWorkers();
      });
    }
  }
}
