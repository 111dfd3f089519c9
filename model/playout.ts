import type { Scheduler, Timer } from './agenda.js';

export interface PlayoutListener {
  /** It is about to play `index` or wait for it. A viewer who seeks does so now. */
  reached?(index: number): void;
  /** Playback has reached `index`, which makes room in the buffer. */
  played(index: number): void;
  stalled(): void;
  resumed(): void;
  finished(): void;
}

/** A player's buffer: it plays one segment after another, and waits when the next is missing. */
export class Playout {
  /** It has all segments from the next up to this one, and perhaps some beyond a gap. */
  private bufferedEnd: number;
  private beyond: Set<number> | undefined;
  private isWaiting = true;
  /** When the segment that plays is over, or the last one was. */
  segmentEndMs = -Infinity;
  private timer: Timer | undefined;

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
    return (
      Math.max(0, this.segmentEndMs - this.scheduler.nowMs) + this.bufferedSegments * this.segmentMs
    );
  }

  discard(): void {
    this.bufferedEnd = this.nextSegment;
    this.beyond = undefined;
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
    if (!this.isWaiting || index !== this.nextSegment) return;
    this.isWaiting = false;
    this.listener.resumed();
    this.playNext();
  }

  /** Takes over a viewing in progress, whose current segment ends at `blockEndMs`. */
  continueAt(segmentEndMs: number, bufferedUpTo: number): void {
    this.bufferedEnd = Math.max(this.nextSegment, bufferedUpTo);
    this.isWaiting = false;
    this.playUntil(segmentEndMs);
  }

  stop(): void {
    this.timer?.cancel();
    this.isWaiting = false;
  }

  private playUntil(segmentEndMs: number): void {
    this.segmentEndMs = segmentEndMs;
    this.timer = this.scheduler.at(segmentEndMs, this.playNext);
  }

  private readonly playNext = (): void => {
    this.listener.reached?.(this.nextSegment);
    if (this.nextSegment >= this.endSegment) {
      this.listener.finished();
    } else if (this.nextSegment < this.bufferedEnd) {
      this.playUntil(this.scheduler.nowMs + this.segmentMs);
      this.listener.played(this.nextSegment++);
    } else {
      this.isWaiting = true;
      this.listener.stalled();
    }
  };
}
