import type { Scheduler, Timer } from '../agenda.js';
import { TraceCursor, type LinkTrace } from './link-trace.js';

/**
 * A passage is announced up to this long before its end, so that the broker's real transit hides
 * in the emulated time. Until then a change of rate applies to it.
 */
const NOTICE_MS = 20;

export interface TransmitterOptions {
  /** With a trace, the rate is a ceiling. */
  trace?: LinkTrace;
  /** How far the trace has got at model time 0. */
  traceOffsetMs?: number;
  /** Whether passages are announced as they begin, which suits a hop whose rate no fault changes. */
  announcesAtOnce?: boolean;
}

/** Spends the capacity of one direction of a link on one packet after another. */
export class Transmitter {
  /** Of the latest packet. */
  startMs = -Infinity;
  private readyMs = -Infinity;
  private rateEndMs = -Infinity;
  private traceEndMs = -Infinity;
  private timer: Timer | undefined;
  private readonly cursor: TraceCursor | undefined;
  private readonly noticeMs: number;

  /** `announce` is called when the end of a packet is settled, unless `send` has said so. */
  constructor(
    private readonly scheduler: Scheduler,
    private bytesPerMs: number,
    { trace, traceOffsetMs = 0, announcesAtOnce }: TransmitterOptions,
    private readonly announce?: () => void,
  ) {
    this.cursor = trace && new TraceCursor(trace, traceOffsetMs);
    this.noticeMs = announcesAtOnce ? Infinity : NOTICE_MS;
  }

  /** When the last byte of the latest packet leaves. */
  get endMs(): number {
    return Math.max(this.rateEndMs, this.traceEndMs);
  }

  /** Begins a packet after the one before, and says whether its end is settled already. */
  send(readyMs: number, bytes: number): boolean {
    this.readyMs = readyMs;
    this.startMs = Math.max(readyMs, this.endMs);
    this.spend(this.startMs, bytes);
    return this.isSettled();
  }

  /** Takes capacity for bytes that went past the queue. */
  charge(bytes: number): void {
    this.spend(Math.max(this.scheduler.nowMs, this.endMs), bytes);
  }

  /** How much of what it has begun is still to leave at that time. */
  backlogBytes(atMs: number): number {
    const byRate = Math.max(0, this.rateEndMs - atMs) * this.bytesPerMs;
    return this.cursor ? Math.max(byRate, this.cursor.waitingBytes(atMs)) : byRate;
  }

  setRate(bytesPerMs: number): void {
    if (bytesPerMs === this.bytesPerMs) return;
    const fromMs = Math.max(this.scheduler.nowMs, this.startMs);
    if (this.rateEndMs > fromMs) {
      this.rateEndMs = fromMs + ((this.rateEndMs - fromMs) * this.bytesPerMs) / bytesPerMs;
    }
    this.bytesPerMs = bytesPerMs;
    if (!this.timer) return;
    this.timer.cancel();
    this.timer = this.scheduler.at(this.scheduler.nowMs, this.lookAgain);
  }

  private spend(startMs: number, bytes: number): void {
    this.rateEndMs = startMs + bytes / this.bytesPerMs;
    if (this.cursor) this.traceEndMs = this.cursor.spend(startMs, bytes);
  }

  /** It waits until half the notice is left, so that one wake-up settles many short packets. */
  private isSettled(): boolean {
    const { scheduler, noticeMs, endMs } = this;
    const isNear = endMs <= Math.max(scheduler.nowMs, this.readyMs) + noticeMs;
    this.timer = isNear ? undefined : scheduler.at(endMs - noticeMs / 2, this.lookAgain);
    return isNear;
  }

  private readonly lookAgain = (): void => {
    if (this.isSettled()) this.announce?.();
  };
}
