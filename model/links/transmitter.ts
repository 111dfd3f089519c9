import type { Scheduler, Timer } from '../agenda.js';
import { TraceCursor, type LinkTrace } from './link-trace.js';
import { roundTripAtMs, type RateTrace } from './rate-trace.js';

/**
 * A passage is announced up to this long before its end, so that the broker's real transit hides
 * in the emulated time. Until then a change of rate applies to it.
 */
export const NOTICE_MS = 20;

export interface TransmitterOptions {
  /** With a trace, the rate is a ceiling. */
  trace?: LinkTrace;
  /** How far the trace has got at model time 0. */
  traceOffsetMs?: number;
  /** A factor on the trace's rates. */
  traceScale?: number;
  /** A trace with round trips, of which half falls in this direction. */
  latencyTrace?: RateTrace;
  /** Whether passages are announced as they begin, which suits a hop whose rate no fault changes. */
  announcesAtOnce?: boolean;
}

/** What a trace adds to the link's own latency, for a packet that leaves at that time. */
export function traceLatencyMs(options: TransmitterOptions | undefined, atMs: number): number {
  const trace = options?.latencyTrace;
  return trace ? roundTripAtMs(trace, atMs + (options.traceOffsetMs ?? 0)) / 2 : 0;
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
  /** With a trace no one rate turns time into bytes, so the packets that may not have left are kept. */
  private readonly begun: { startMs: number; endMs: number; bytes: number }[] | undefined;
  private begunBytes = 0;
  private readonly noticeMs: number;

  /** `announce` is called when the end of a packet is settled, unless `send` has said so. */
  constructor(
    private readonly scheduler: Scheduler,
    private bytesPerMs: number,
    { trace, traceOffsetMs = 0, traceScale, announcesAtOnce }: TransmitterOptions,
    private readonly announce?: () => void,
  ) {
    this.cursor = trace && new TraceCursor(trace, traceOffsetMs, traceScale);
    this.begun = trace && [];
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

  /** When so many bytes would have left, if they followed the latest packet at once. */
  endMsAfter(bytes: number): number {
    const byRateMs = this.rateEndMs + bytes / this.bytesPerMs;
    return this.cursor && byRateMs > -Infinity
      ? Math.max(byRateMs, this.cursor.endMsAfter(bytes))
      : byRateMs;
  }

  /** How much it can carry between these times. */
  carriedBytes(fromMs: number, toMs: number): number {
    const bytes = (toMs - fromMs) * this.bytesPerMs;
    return this.cursor ? Math.min(bytes, this.cursor.carriedBytes(fromMs, toMs)) : bytes;
  }

  /** How much of what it has begun is still to leave at that time. */
  backlogBytes(atMs: number): number {
    if (!this.begun) return Math.max(0, this.rateEndMs - atMs) * this.bytesPerMs;
    let bytes = this.begunBytes;
    for (const packet of this.begun) {
      const { startMs, endMs } = packet;
      if (startMs >= atMs) break;
      bytes -= packet.bytes * (endMs > atMs ? (atMs - startMs) / (endMs - startMs) : 1);
    }
    return bytes;
  }

  setRate(bytesPerMs: number): void {
    if (bytesPerMs === this.bytesPerMs) return;
    const fromMs = Math.max(this.scheduler.nowMs, this.startMs);
    if (this.rateEndMs > fromMs) {
      this.rateEndMs = fromMs + ((this.rateEndMs - fromMs) * this.bytesPerMs) / bytesPerMs;
      if (this.begun) this.begun.at(-1)!.endMs = this.endMs;
    }
    this.bytesPerMs = bytesPerMs;
    if (!this.timer) return;
    this.timer.cancel();
    this.timer = this.scheduler.at(this.scheduler.nowMs, () => this.lookAgain());
  }

  private spend(startMs: number, bytes: number): void {
    this.rateEndMs = startMs + bytes / this.bytesPerMs;
    const { cursor, begun } = this;
    if (!cursor || !begun) return;
    this.traceEndMs = cursor.spend(startMs, bytes);
    while (begun[0] && begun[0].endMs < this.scheduler.nowMs)
      this.begunBytes -= begun.shift()!.bytes;
    begun.push({ startMs, endMs: this.endMs, bytes });
    this.begunBytes += bytes;
  }

  /** It waits until half the notice is left, so that one wake-up settles many short packets. */
  private isSettled(): boolean {
    const { scheduler, noticeMs, endMs } = this;
    const isNear = endMs <= Math.max(scheduler.nowMs, this.readyMs) + noticeMs;
    this.timer = isNear ? undefined : scheduler.at(endMs - noticeMs / 2, () => this.lookAgain());
    return isNear;
  }

  private lookAgain(): void {
    if (this.isSettled()) this.announce?.();
  }
}
