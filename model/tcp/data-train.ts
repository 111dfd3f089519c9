import type { Appointment } from '../agenda.js';
import { MSS_BYTES, Train, type Stage } from './train.js';

export interface TrainSender {
  readonly stages: readonly Stage[];
  ackIsDue(train: DataTrain): void;
}

/** A train of a connection's data, with what its sender knew as it left. It runs when its acknowledgement is due. */
export class DataTrain extends Train implements Appointment {
  readonly isCancelled = false;
  startByte = 0;
  /** How many of its packets still count as in flight. */
  outstanding = 0;
  isAcked = false;
  /** The sender has missed those of its lost packets that lie before this one. */
  missedUpTo = 0;
  hasPassed = false;
  /** When its acknowledgement comes, while one is on its way. */
  ackMs = Infinity;
  /** How far the receiver had everything, once this train had come. */
  cumulativeAckByte = 0;
  /** For the delivery rate: the packets delivered by then, when, and when the last of them left. */
  priorDelivered = 0;
  priorDeliveredMs = NaN;
  priorSentMs = NaN;
  isAppLimited = false;
  private sender: TrainSender | undefined = undefined;

  loadData(sender: TrainSender, startByte: number, payloadBytes: number, sentMs: number): this {
    this.load(sender.stages, payloadBytes, sentMs);
    this.sender = sender;
    this.startByte = startByte;
    this.outstanding = this.packets;
    this.isAcked = this.hasPassed = false;
    this.missedUpTo = this.cumulativeAckByte = 0;
    this.ackMs = Infinity;
    return this;
  }

  run(): void {
    this.sender!.ackIsDue(this);
  }

  /** The packet after the last that has survived. */
  get survivorsEnd(): number {
    return this.losses ? this.losses.lastIndexOf(0) + 1 : this.packets;
  }

  /** The bytes of each run of packets that have been lost, or that have not. */
  forEachRun(
    isLost: boolean,
    visit: (startByte: number, endByte: number) => void,
    from = 0,
    to = this.packets,
  ): void {
    const { losses, startByte, payloadBytes } = this;
    for (let first = from, end: number; first < to; first = end) {
      const flag = losses?.[first] ?? 0;
      const change = losses?.indexOf(1 - flag, first) ?? -1;
      end = change < 0 ? to : Math.min(change, to);
      if ((flag === 1) !== isLost) continue;
      visit(startByte + first * MSS_BYTES, startByte + Math.min(payloadBytes, end * MSS_BYTES));
    }
  }
}
