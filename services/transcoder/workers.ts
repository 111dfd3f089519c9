import type { Title } from '../../model/catalog.js';
import { Heap } from '../../model/heap.js';
import type { NodeContext } from '../context.js';
import type { Recipient } from '../transport/frame-sender.js';

/** One block of one version that is to be made. */
export interface Job {
  title: Title;
  block: number;
  durationMs: number;
  /** Where the block's source was found. It becomes `prefixFrom`. */
  source: string;
}

export interface WorkersOwner {
  isStillThere(recipient: Recipient): boolean;
  finished(job: Job, recipients: Recipient[]): void;
}

/** A few workers with one queue, first come first served. A block is made once for all who wait. */
export class Workers {
  peakQueuedBlocks = 0;
  private readonly queue = new Heap<Job>();
  /** By block, for the jobs that are queued or running. */
  private readonly recipients = new Map<string, Recipient[]>();

  constructor(
    private readonly context: NodeContext,
    private idleWorkers: number,
    private readonly owner: WorkersOwner,
  ) {}

  /** Returns false if the block is not being made. */
  join(recipient: Recipient, block: number): boolean {
    const waiting = this.recipients.get(keyOf(recipient, block));
    if (
      waiting?.every(({ transfer, to }) => transfer !== recipient.transfer || to !== recipient.to)
    ) {
      waiting.push(recipient);
      this.context.count('sharedTranscodes');
    }
    return waiting !== undefined;
  }

  add(job: Job, recipient: Recipient): void {
    if (this.join(recipient, job.block)) return;
    this.recipients.set(keyOf(job.title, job.block), [recipient]);
    this.queue.push(this.context.nowMs, job);
    this.employIdleWorkers();
    this.peakQueuedBlocks = Math.max(this.peakQueuedBlocks, this.queue.size);
  }

  private employIdleWorkers(): void {
    const { context, queue, recipients, owner } = this;
    while (this.idleWorkers > 0 && queue.size > 0) {
      const waitedMs = context.nowMs - queue.leastPriority;
      const job = queue.pop()!;
      const key = keyOf(job.title, job.block);
      const waiting = recipients.get(key)!;
      if (!waiting.some((recipient) => owner.isStillThere(recipient))) {
        recipients.delete(key);
        continue;
      }
      this.idleWorkers--;
      context.count('transcodedBlocks');
      context.count('transcodeMs', job.durationMs);
      context.count('transcodeWaitMs', waitedMs);
      context.at(context.nowMs + job.durationMs, () => {
        this.idleWorkers++;
        recipients.delete(key);
        owner.finished(job, waiting);
        this.employIdleWorkers();
      });
    }
  }
}

function keyOf({ video, version }: Title, block: number): string {
  return `${video}.${version}.${block}`;
}
