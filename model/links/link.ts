import type { Scheduler, Timer } from '../agenda.js';
import type { Random } from '../random.js';
import { FairQueue, type Queued } from './fair-queue.js';
import { TraceCursor, type LinkTrace } from './link-trace.js';

/** What one direction of a link is like at the moment. */
export interface LinkConditions {
  latencyMs: number;
  /** Each packet's latency varies uniformly by up to this much either way. */
  jitterMs: number;
  bytesPerMs: number;
  /** The chance that a packet is lost; 1 is a cut. */
  loss: number;
}

export interface Packet<Payload> extends Queued {
  payload: Payload;
  offeredMs: number;
}

/** When a packet's first and last bytes left, and when the last arrives. */
export interface Passage {
  startMs: number;
  endMs: number;
  dueMs: number;
}

export interface LinkListener<Payload> {
  /** Called as the packet starts to leave, so that real transit hides in the emulated time. */
  sent(packet: Packet<Payload>, passage: Passage): void;
  /** The packet took its turn on the link and will not arrive. */
  lost(packet: Packet<Payload>, passage: Passage): void;
  /** The queue had no room. */
  dropped(packet: Packet<Payload>): void;
}

/**
 * The sending end of one direction of a link. It models capacity, delay, queueing and loss.
 * Packets never overtake others of their kind, and latency never limits throughput.
 */
export class Link<Payload> {
  private readonly queue: FairQueue<Packet<Payload>>;
  private leaving: Packet<Payload> | undefined;
  private freeAtMs = -Infinity;
  private controlFreeAtMs = -Infinity;
  private wakeUp: Timer | undefined;
  private readonly lastDueMs = { frame: -Infinity, control: -Infinity };
  private readonly frameCursor: TraceCursor | undefined;
  private readonly controlCursor: TraceCursor | undefined;

  /** With a `trace`, which is `traceOffsetMs` along at time 0, the conditions' rate is a ceiling. */
  constructor(
    private readonly scheduler: Scheduler,
    public conditions: LinkConditions,
    private readonly queueLimitBytes: number,
    private readonly random: Random,
    private readonly listener: LinkListener<Payload>,
    trace?: LinkTrace,
    traceOffsetMs = 0,
  ) {
    this.frameCursor = trace && new TraceCursor(trace, traceOffsetMs);
    this.controlCursor = trace && new TraceCursor(trace, traceOffsetMs);
    this.queue = new FairQueue(queueLimitBytes, (packet) => listener.dropped(packet));
  }

  get queuedBytes(): number {
    return this.queue.bytes;
  }

  sendFrame(flow: string, bytes: number, payload: Payload): void {
    const packet = { flow, bytes, payload, offeredMs: this.scheduler.nowMs };
    if (!this.wakeUp && this.freeAtMs <= packet.offeredMs) {
      this.transmitFrame(packet);
    } else {
      this.queue.push(packet);
      this.wakeUp ??= this.scheduler.at(this.freeAtMs, this.sendNextFrame);
    }
  }

  /**
   * A frame stands for dozens of real packets, and a small message would slip in between them.
   * So it leaves at once, and the frames that follow pay for its time.
   */
  sendControl(bytes: number, payload: Payload): void {
    const nowMs = this.scheduler.nowMs;
    const packet = { flow: '', bytes, payload, offeredMs: nowMs };
    const startMs = Math.max(nowMs, this.controlFreeAtMs);
    const waitingBytes =
      this.controlCursor?.waitingBytes(nowMs) ?? (startMs - nowMs) * this.conditions.bytesPerMs;
    if (waitingBytes > this.queueLimitBytes) {
      this.listener.dropped(packet);
      return;
    }
    this.controlFreeAtMs = this.leaveMs(startMs, bytes, this.controlCursor);
    this.freeAtMs = this.leaveMs(Math.max(nowMs, this.freeAtMs), bytes, this.frameCursor);
    this.propagate(packet, startMs, this.controlFreeAtMs, 'control');
  }

  /** The frames of a flow that have not wholly left yet. */
  backlogOf(flow: string): Payload[] {
    const packets = this.queue.itemsOf(flow);
    if (this.leaving?.flow === flow && this.freeAtMs > this.scheduler.nowMs) {
      packets.push(this.leaving);
    }
    return packets.map((packet) => packet.payload);
  }

  private readonly sendNextFrame = (): void => {
    const packet = this.freeAtMs <= this.scheduler.nowMs ? this.queue.shift() : undefined;
    if (packet) this.transmitFrame(packet);
    this.wakeUp = this.queue.isEmpty
      ? undefined
      : this.scheduler.at(this.freeAtMs, this.sendNextFrame);
  };

  private transmitFrame(packet: Packet<Payload>): void {
    const startMs = this.scheduler.nowMs;
    this.leaving = packet;
    this.freeAtMs = this.leaveMs(startMs, packet.bytes, this.frameCursor);
    this.propagate(packet, startMs, this.freeAtMs, 'frame');
  }

  /** When the last byte leaves, of a packet that starts at `startMs`. */
  private leaveMs(startMs: number, bytes: number, cursor: TraceCursor | undefined): number {
    const endMs = startMs + bytes / this.conditions.bytesPerMs;
    return cursor ? Math.max(endMs, cursor.spend(startMs, bytes)) : endMs;
  }

  private propagate(
    packet: Packet<Payload>,
    startMs: number,
    endMs: number,
    kind: 'frame' | 'control',
  ): void {
    const { latencyMs, jitterMs, loss } = this.conditions;
    const swingMs = jitterMs > 0 ? (2 * this.random.fraction() - 1) * jitterMs : 0;
    const dueMs = Math.max(endMs + Math.max(0, latencyMs + swingMs), this.lastDueMs[kind]);
    const passage = { startMs, endMs, dueMs };
    if (loss >= 1 || (loss > 0 && this.random.fraction() < loss)) {
      this.listener.lost(packet, passage);
    } else {
      this.lastDueMs[kind] = dueMs;
      this.listener.sent(packet, passage);
    }
  }
}
