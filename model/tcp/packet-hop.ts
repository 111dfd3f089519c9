import type { Scheduler } from '../agenda.js';
import { drawLatencyMs, drawLoss, type LinkConditions } from '../links/conditions.js';
import { FifoQueue } from '../links/fifo-queue.js';
import { meanBytesPerMs } from '../links/link-trace.js';
import { traceLatencyMs, type TransmitterOptions } from '../links/transmitter.js';
import type { Random } from '../random.js';
import { PACKET_BYTES, type Stage, type Train } from './train.js';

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
    public queueLimitBytes: number,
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

  queuedBytes(atMs: number): number {
    return this.queue.queuedBytes(atMs);
  }

  /** The soonest at which so many more bytes can have left. */
  endMsAfter(bytes: number): number {
    return this.queue.transmitter.endMsAfter(bytes);
  }

  take(train: Train): void {
    const { firstMs, lastMs } = train;
    // The packet that is leaving needs no room, and the queue drains while the train comes in.
    const drainedBytes =
      lastMs > firstMs ? this.queue.transmitter.carriedBytes(firstMs, lastMs) : 0;
    const roomBytes =
      this.queueLimitBytes + PACKET_BYTES + drainedBytes - this.queuedBytes(firstMs);
    if (train.wireBytes > roomBytes) this.overflow(train, roomBytes, drainedBytes);
    if (train.survivors === 0) train.moveOn();
    else this.queue.push(train, train.wireBytes, firstMs);
  }

  /** For a train on a hop that has room for all, and so no queue. */
  passUnqueued(train: Train): void {
    const { bytesPerMs, latencyMs } = this.current;
    const { wireBytes } = train;
    const packetMs = wireBytes / train.survivors / bytesPerMs;
    this.listener.left?.(wireBytes, 0, 0);
    const lastLeftMs = Math.max(train.firstMs + wireBytes / bytesPerMs, train.lastMs + packetMs);
    train.firstMs += packetMs + latencyMs;
    train.lastMs = lastLeftMs + latencyMs;
    train.moveOn();
  }

  /** A full queue drops what comes in faster than it drains, which in a burst is all the rest. */
  private overflow(train: Train, roomBytes: number, drainedBytes: number): void {
    const { packets, survivors, wireBytes } = train;
    const stride = wireBytes / Math.max(PACKET_BYTES, wireBytes - drainedBytes);
    const isOver = (): boolean => train.wireBytes > Math.max(0, roomBytes);
    for (let back = stride / 2; back < packets && isOver(); back += Math.max(1, stride))
      train.lose(packets - 1 - Math.floor(back));
    for (let packet = packets - 1; isOver(); packet--) train.lose(packet);
    this.listener.dropped(survivors - train.survivors, wireBytes - train.wireBytes);
  }

  private propagate(train: Train, startMs: number, endMs: number): void {
    const { current, random } = this;
    const bytes = train.wireBytes;
    const packetMs = (endMs - startMs) / train.survivors;
    for (let packet = 0; current.loss > 0 && packet < train.packets; packet++) {
      if (drawLoss(current.loss, random)) train.lose(packet);
    }
    this.listener.left?.(train.wireBytes, bytes - train.wireBytes, startMs - train.firstMs);
    const latencyMs = drawLatencyMs(current, random) + traceLatencyMs(this.options, endMs);
    // The last packet cannot leave before it has come from the hop before.
    const lastLeftMs = Math.max(endMs, train.lastMs + packetMs);
    train.firstMs = Math.max(startMs + packetMs + latencyMs, this.lastDueMs);
    train.lastMs = Math.max(lastLeftMs + latencyMs, train.firstMs);
    if (train.survivors !== 0) this.lastDueMs = train.lastMs;
    train.moveOn();
  }
}
