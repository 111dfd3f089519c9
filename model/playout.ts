import type { Scheduler, Timer } from './agenda.js';

/** Less than this is left over from adding times up. */
export const ROUNDING_MS = 1e-3;

export interface PlayoutListener {
  /** It is about to play `index` or wait for it. A viewer who seeks does so now. */
  reached?(index: number): void;
  /** Playback has reached `index`, which makes room in the buffer. */
  played(index: number): void;
  /** For how long from its beginning it could play on without the segment `index`, on its sound alone. */
  soundMs?(index: number): number;
  stalled(): void;
  resumed(): void;
  finished(): void;
}

/** A player's buffer: it plays one segment after another, and waits when the next is missing. */
export class Playout {
  /** It has all segments from the next up to this one, and perhaps some beyond a gap. */
  private bufferedEnd: number;
  private beyond: Set<number> | undefined;
  isWaiting = true;
  /** When the segment that plays is over, or the last one was. */
  segmentEndMs = -Infinity;
  /** Where segments differ in length: the playing time of so many from this one on. */
  playingMs: ((from: number, count: number) => number) | undefined;
  private timer: Timer | undefined;
  /** How far it has played past what it has, and since when it has been adding to that. */
  private overrunMs = 0;
  private overrunSinceMs: number | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly segmentMs: number,
    /** The segment that will play next. */
    public nextSegment: number,
    public endSegment: number,
    private readonly listener: PlayoutListener,
  ) {
    this.bufferedEnd = nextSegment;
  }

  get bufferedSegments(): number {
    return this.bufferedEnd - this.nextSegment + (this.beyond?.size ?? 0);
  }

  /** The playing time in hand, with what is left of the segment that plays. */
  get bufferedMs(): number {
    return Math.max(0, this.aheadMs(this.nextSegment + this.bufferedSegments));
  }

  /** The playing time until it reaches this segment. */
  aheadMs(index: number): number {
    const { nowMs } = this.scheduler;
    const pastMs = this.overrunMs + (nowMs - (this.overrunSinceMs ?? nowMs));
    return Math.max(0, this.segmentEndMs - nowMs) + this.nextMs(index - this.nextSegment) - pastMs;
  }

  /** How long until it has played so much more. While it waits for a segment, it makes no room. */
  untilPlayedMs(playingMs: number): number {
    return playingMs <= ROUNDING_MS ? 0 : this.isWaiting ? Infinity : playingMs;
  }

  discard(): void {
    this.bufferedEnd = this.nextSegment;
    this.beyond = undefined;
    this.overrunMs = 0;
  }

  has(index: number): boolean {
    return index < this.bufferedEnd || this.beyond?.has(index) === true;
  }

  add(index: number): void {
    if (this.has(index)) return;
    if (index > this.bufferedEnd) (this.beyond ??= new Set()).add(index);
    else
      do this.bufferedEnd++;
      while (this.beyond?.delete(this.bufferedEnd));
    if (index !== this.nextSegment) return;
    if (this.overrunSinceMs !== undefined) this.endOverrun();
    else if (this.isWaiting) {
      this.isWaiting = false;
      this.listener.resumed();
      this.playNext();
    }
  }

  /** Takes over a viewing in progress, whose current segment ends at `segmentEndMs`. */
  continueAt(segmentEndMs: number, bufferedUpTo: number): void {
    this.bufferedEnd = Math.max(this.nextSegment, bufferedUpTo);
    this.isWaiting = false;
    this.playUntil(segmentEndMs);
  }

  stop(): void {
    this.timer?.cancel();
    this.isWaiting = false;
    this.overrunSinceMs = undefined;
  }

  private nextMs(count: number): number {
    return this.playingMs ? this.playingMs(this.nextSegment, count) : count * this.segmentMs;
  }

  private playUntil(segmentEndMs: number): void {
    this.segmentEndMs = segmentEndMs;
    this.timer = this.scheduler.at(segmentEndMs, this.playNext);
  }

  private endOverrun(): void {
    this.timer?.cancel();
    this.overrunMs += this.scheduler.nowMs - this.overrunSinceMs!;
    this.overrunSinceMs = undefined;
    this.playNext();
  }

  private readonly playNext = (): void => {
    const { listener, scheduler } = this;
    listener.reached?.(this.nextSegment);
    if (this.nextSegment >= this.endSegment) listener.finished();
    else if (this.nextSegment < this.bufferedEnd) {
      const segmentMs = this.nextMs(1);
      const skippedMs = Math.min(this.overrunMs, segmentMs);
      this.overrunMs -= skippedMs;
      this.playUntil(scheduler.nowMs + (segmentMs - skippedMs));
      listener.played(this.nextSegment++);
    } else this.runDry((listener.soundMs?.(this.nextSegment) ?? 0) - this.overrunMs);
  };

  private runDry(graceMs: number): void {
    const { scheduler } = this;
    if (graceMs > ROUNDING_MS) {
      this.overrunSinceMs = scheduler.nowMs;
      this.timer = scheduler.at(scheduler.nowMs + graceMs, () => this.endOverrun());
    } else {
      this.isWaiting = true;
      this.listener.stalled();
    }
  }
}
