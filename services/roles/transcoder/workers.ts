import { Heap } from '../../../model/heap.js';
import type { NodeContext } from '../../runtime/context.js';

/** One segment of one rendition that is to be made. */
export interface Job {
  durationMs: number;
  isAwaited(): boolean;
  finished(): void;
}

/** A few workers with one queue, first come first served. */
export class Workers {
  peakQueuedBlocks = 0;
  private readonly queue = new Heap<Job>();

  constructor(
    private readonly context: NodeContext,
    private idleWorkers: number,
  ) {}

  add(job: Job): void {
    this.queue.push(this.context.nowMs, job);
    this.employIdleWorkers();
    this.peakQueuedBlocks = Math.max(this.peakQueuedBlocks, this.queue.size);
  }

  private employIdleWorkers(): void {
    const { context, queue } = this;
    while (this.idleWorkers > 0 && queue.size > 0) {
      const waitedMs = context.nowMs - queue.leastPriority;
      const job = queue.pop()!;
      if (!job.isAwaited()) continue;
      this.idleWorkers--;
      context.count('transcodedBlocks');
      context.count('transcodeMs', job.durationMs);
      context.count('transcodeWaitMs', waitedMs);
      context.at(context.nowMs + job.durationMs, () => {
        this.idleWorkers++;
        job.finished();
        this.employIdleWorkers();
      });
    }
  }
}
