import { FairQueue } from '../../model/links/fair-queue.js';
import type { OutboundLink } from './outbound-link.js';
import type { Arrival } from './transport.js';

/** Senders do not see this queue, so it must take their bursts. */
const QUEUE_BYTES = 64 * 2 ** 20;
/** A frame that waits looks this often whether a fault has changed the rate. */
const LOOK_EVERY_MS = 20;
/** Far above the error of adding up times, and far below any that is measured. */
const ROUNDING_MS = 1e-6;

/**
 * The one real link by which a node hears from a whole cluster. Each sender emulates it alone, so
 * their sum is held to its rate here, fairly by flow. Frames from one sender pass untouched.
 */
export class Ingress {
  private readonly queue: FairQueue<Arrival & { isFlowControlled: false }>;
  private next: Arrival | undefined;
  private lastMs = -Infinity;

  constructor(private readonly link: OutboundLink) {
    this.queue = new FairQueue(QUEUE_BYTES, () => link.host.count('ingressDrops'));
  }

  add(arrival: Arrival): void {
    this.queue.push({ ...arrival, isFlowControlled: false });
    if (!this.next) this.drain();
  }

  private readonly drain = (): void => {
    const { host, returnBytesPerMs } = this.link;
    for (let arrival; (arrival = this.next ??= this.queue.shift()); this.next = undefined) {
      if (arrival.isWanted()) {
        const turnMs = this.lastMs + arrival.bytes / returnBytesPerMs;
        if (turnMs > host.nowMs + ROUNDING_MS) {
          host.at(Math.min(turnMs, host.nowMs + LOOK_EVERY_MS), this.drain);
          return;
        }
        this.lastMs = host.nowMs;
      }
      arrival.passed();
    }
  };
}
