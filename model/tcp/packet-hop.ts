import type { Scheduler } from '../agenda.js';
import { drawLatencyMs, drawLoss, type LinkConditions } from '../links/conditions.js';
import { FifoQueue } from '../links/fifo-queue.js';
import { meanBytesPerMs } from '../links/link-trace.js';
import { traceLatencyMs, type TransmitterOptions } from '../links/transmitter.js';
import type { Random } from '../random.js';
import { PACKET_BYTES, countBits, type Stage, type Train } from './train.js';

export interface HopListener {
  dropped(packets: number, bytes: number): void;
  left?(sentBytes: number, lostBytes: number, queuedMs: number): void;
}

/** One direction of a link as packets meet it: a drop-tail queue, the rate, then delay and loss. */
export class PacketHop implements Stage {
  private readonly queue: FifoQueue<Train>;
  private readonly traceBytesPerMs: number;
  private lastDueMs = -Infinity;

  constructor(
    scheduler: Scheduler,
    private current: LinkConditions,
    readonly queueLimitBytes: number,
    private readonly random: Random,
    private readonly listener: HopListener,
    private readonly options: TransmitterOptions = {},
  ) {
    const { trace, traceScale = 1 } = options;
    this.traceBytesPerMs = trace ? meanBytesPerMs(trace) * traceScale : Infinity;
    this.queue = new FifoQueue(scheduler, current.bytesPerMs, options, (train, startMs, endMs) =>
      this.propagate(train, startMs, endMs),
    );
  }

  set conditions(conditions: LinkConditions) {
    this.current = conditions;
    this.queue.setRate(conditions.bytesPerMs);
  }

  get meanBytesPerMs(): number {
    return Math.min(this.current.bytesPerMs, this.traceBytesPerMs);
  }

  take(train: Train): void {
    const { firstMs, lastMs } = train;
    // The packet that is leaving needs no room, and the queue drains while the train comes in.
    const spareBytes = PACKET_BYTES + (lastMs - firstMs) * this.meanBytesPerMs;
    const roomBytes = this.queueLimitBytes + spareBytes - this.queue.queuedBytes(firstMs);
    let dropped = 0;
    while (train.survivors !== 0 && train.bytesOf(train.survivors) > roomBytes) {
      const last = 1 << (31 - Math.clz32(train.survivors));
      train.survivors ^= last;
      dropped |= last;
    }
    if (dropped !== 0) this.listener.dropped(countBits(dropped), train.bytesOf(dropped));
    if (train.survivors === 0) train.moveOn();
    else this.queue.push(train, train.bytesOf(train.survivors), firstMs);
  }

  private propagate(train: Train, startMs: number, endMs: number): void {
    const { current, random } = this;
    const bytes = train.bytesOf(train.survivors);
    const packetMs = (endMs - startMs) / countBits(train.survivors);
    for (let packet = 0; current.loss > 0 && packet < train.packets; packet++) {
      if (drawLoss(current.loss, random)) train.survivors &= ~(1 << packet);
    }
    const sentBytes = train.bytesOf(train.survivors);
    this.listener.left?.(sentBytes, bytes - sentBytes, startMs - train.firstMs);
    const latencyMs = drawLatencyMs(current, random) + traceLatencyMs(this.options, endMs);
    // The last packet cannot leave before it has come from the hop before.
    const lastLeftMs = Math.max(endMs, train.lastMs + packetMs);
    train.firstMs = Math.max(startMs + packetMs + latencyMs, this.lastDueMs);
    train.lastMs = Math.max(lastLeftMs + latencyMs, train.firstMs);
    if (train.survivors !== 0) this.lastDueMs = train.lastMs;
    train.moveOn();
  }
}
