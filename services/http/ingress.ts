import type { Timer } from '../../model/agenda.js';
import { FairQueue } from '../../model/links/fair-queue.js';
import type { NodeContext } from '../runtime/context.js';
import type { Frame } from './messages.js';

/** Senders do not see this queue, so it must take their bursts. */
const QUEUE_BYTES = 64 * 2 ** 20;
/** A frame that waits looks this often whether a fault has changed the rate. */
const LOOK_EVERY_MS = 20;
/** Far above the error of adding up times, and far below any that is measured. */
const ROUNDING_MS = 1e-6;

interface Arrival {
  flow: string;
  bytes: number;
  isFlowControlled: false;
  frame: Frame;
  from: string;
}

export interface IngressOwner {
  wants(frame: Frame): boolean;
  take(frame: Frame, from: string): void;
}

/**
 * The one real link by which a node hears from a whole cluster. Each sender emulates it alone, so
 * their sum is held to its rate here, fairly by session. Frames from one sender pass untouched.
 */
export class Ingress {
  private readonly queue: FairQueue<Arrival>;
  private next: Arrival | undefined;
  private lastMs = -Infinity;
  private timer: Timer | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly via: string,
    private readonly owner: IngressOwner,
  ) {
    this.queue = new FairQueue(QUEUE_BYTES, () => context.count('ingressDrops'));
  }

  add(frame: Frame, from: string): void {
    this.queue.push({
      flow: frame.session,
      bytes: frame.bytes,
      isFlowControlled: false,
      frame,
      from,
    });
    if (!this.timer) this.drain();
  }

  private readonly drain = (): void => {
    const { context, owner } = this;
    const { nowMs } = context;
    this.timer = undefined;
    while ((this.next ??= this.queue.shift())) {
      const { frame, from, bytes } = this.next;
      if (owner.wants(frame)) {
        const turnMs = this.lastMs + bytes / context.linkTo(this.via).returnBytesPerMs;
        if (turnMs > nowMs + ROUNDING_MS) {
          this.timer = context.at(Math.min(turnMs, nowMs + LOOK_EVERY_MS), this.drain);
          return;
        }
        this.lastMs = nowMs;
      }
      this.next = undefined;
      owner.take(frame, from);
    }
  };
}
