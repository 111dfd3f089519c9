import type { Scheduler, Timer } from '../agenda.js';
import type { Random } from '../random.js';
import { drawLatencyMs, drawLoss, type LinkConditions } from './conditions.js';
import { FairQueue, type Queued } from './fair-queue.js';
import { FifoQueue } from './fifo-queue.js';
import { Transmitter, traceLatencyMs, type TransmitterOptions } from './transmitter.js';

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
  /** Called before the packet has wholly left, so that real transit hides in the emulated time. */
  sent(packet: Packet<Payload>, passage: Passage): void;
  /** The packet took its turn on the link and will not arrive. */
  lost(packet: Packet<Payload>, passage: Passage): void;
  /** The queue had no room. */
  dropped(packet: Packet<Payload>): void;
}

/**
 * The sending end of one direction of a link that flows share fairly. It models capacity, delay,
 * queueing and loss. Packets never overtake others of their kind.
 */
export class Link<Payload> {
  private readonly queue: FairQueue<Packet<Payload>>;
  private readonly transmitter: Transmitter;
  private readonly controls: FifoQueue<{ packet: Packet<Payload>; isLost: boolean }>;
  /** Begun, and not yet announced. */
  private leaving: Packet<Payload> | undefined;
  private wakeUp: Timer | undefined;
  private readonly lastDueMs = { frame: -Infinity, control: -Infinity };

  constructor(
    private readonly scheduler: Scheduler,
    private current: LinkConditions,
    private readonly queueLimitBytes: number,
    private readonly random: Random,
    private readonly listener: LinkListener<Payload>,
    private readonly options: TransmitterOptions = {},
  ) {
    const { bytesPerMs } = current;
    this.queue = new FairQueue(queueLimitBytes, (packet) => listener.dropped(packet));
    this.transmitter = new Transmitter(scheduler, bytesPerMs, options, () => this.announceFrame());
    this.controls = new FifoQueue(scheduler, bytesPerMs, options, (control, startMs, endMs) =>
      this.propagate(control.packet, startMs, endMs, 'control', control.isLost),
    );
  }

  get conditions(): LinkConditions {
    return this.current;
  }

  set conditions(conditions: LinkConditions) {
    this.current = conditions;
    this.transmitter.setRate(conditions.bytesPerMs);
    this.controls.setRate(conditions.bytesPerMs);
    this.wakeUp?.cancel();
    this.wakeUp = undefined;
    this.awaitTurn();
  }

  get waitingFlows(): number {
    return this.queue.waitingFlows;
  }

  get queuedBytes(): number {
    return this.queue.bytes;
  }

  /** A frame that `isFlowControlled` waits at its sender, and so needs no room in the queue. */
  sendFrame(flow: string, bytes: number, payload: Payload, isFlowControlled = false): void {
    const packet = { flow, bytes, payload, isFlowControlled, offeredMs: this.scheduler.nowMs };
    if (!this.leaving && !this.wakeUp && this.transmitter.endMs <= packet.offeredMs) {
      this.beginFrame(packet);
    } else {
      this.queue.push(packet);
      this.awaitTurn();
    }
  }

  /**
   * A frame stands for dozens of real packets, and a small message would slip in between them.
   * So it leaves at once, and the frames pay for its time. Says whether it is going to arrive.
   */
  sendControl(bytes: number, payload: Payload): boolean {
    const { nowMs } = this.scheduler;
    const packet = { flow: '', bytes, payload, isFlowControlled: false, offeredMs: nowMs };
    if (this.controls.queuedBytes(nowMs) > this.queueLimitBytes) {
      this.listener.dropped(packet);
      return false;
    }
    const isLost = drawLoss(this.current.loss, this.random);
    this.transmitter.charge(bytes);
    this.controls.push({ packet, isLost }, bytes, nowMs);
    return !isLost;
  }

  private awaitTurn(): void {
    if (this.leaving || this.queue.isEmpty) return;
    this.wakeUp ??= this.scheduler.at(this.transmitter.endMs, this.sendNextFrame);
  }

  private readonly sendNextFrame = (): void => {
    this.wakeUp = undefined;
    const packet = this.transmitter.endMs <= this.scheduler.nowMs ? this.queue.shift() : undefined;
    if (packet) this.beginFrame(packet);
    else this.awaitTurn();
  };

  private beginFrame(packet: Packet<Payload>): void {
    this.leaving = packet;
    if (this.transmitter.send(this.scheduler.nowMs, packet.bytes)) this.announceFrame();
  }

  private announceFrame(): void {
    const { startMs, endMs } = this.transmitter;
    const isLost = drawLoss(this.current.loss, this.random);
    this.propagate(this.leaving!, startMs, endMs, 'frame', isLost);
    this.leaving = undefined;
    this.awaitTurn();
  }

  private propagate(
    packet: Packet<Payload>,
    startMs: number,
    endMs: number,
    kind: 'frame' | 'control',
    isLost: boolean,
  ): void {
    const latencyMs =
      drawLatencyMs(this.current, this.random) + traceLatencyMs(this.options, endMs);
    const dueMs = Math.max(endMs + latencyMs, this.lastDueMs[kind]);
    const passage = { startMs, endMs, dueMs };
    if (isLost) {
      this.listener.lost(packet, passage);
    } else {
      this.lastDueMs[kind] = dueMs;
      this.listener.sent(packet, passage);
    }
  }
}
