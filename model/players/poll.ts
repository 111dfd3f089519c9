import { ROUNDING_MS } from '../playout.js';

/** How a player that polls for its next segments paces each track. */
export interface Polling {
  /** How often a track looks again while its buffer is full, and while it is ahead of the other. */
  whileFullMs: number;
  whileAheadMs: number;
  /** A track is ahead once it leads by a segment, and by this much. */
  leastLeadMs: number;
}

/** A track that has had to wait sees that it may go on only when it next looks. */
export class Poll {
  private lookedMs = 0;
  /** 0 while it is not waiting. */
  private everyMs = 0;

  constructor(
    private readonly polling: Polling,
    private readonly segmentMs: number,
  ) {}

  /** How long until it asks, if its buffer has room in `roomMs` and the other track stays as it is. */
  idleMs(nowMs: number, roomMs: number, leadSegments: number): number {
    const { whileFullMs, whileAheadMs, leastLeadMs } = this.polling;
    const untilLookMs = this.untilLookMs(nowMs, 0);
    if (untilLookMs > ROUNDING_MS) return untilLookMs;
    const isAhead = leadSegments * this.segmentMs >= Math.max(this.segmentMs, leastLeadMs);
    this.lookedMs = nowMs;
    this.everyMs = roomMs > ROUNDING_MS ? whileFullMs : isAhead ? whileAheadMs : 0;
    if (roomMs > ROUNDING_MS) return this.untilLookMs(nowMs, roomMs);
    return isAhead ? Infinity : 0;
  }

  /** It looks at once, as after a seek. */
  wake(): void {
    this.everyMs = 0;
  }

  /** Until its first look that is `leastMs` or more from now. */
  private untilLookMs(nowMs: number, leastMs: number): number {
    const { lookedMs, everyMs } = this;
    if (everyMs === 0) return leastMs;
    const looks = Math.ceil((nowMs + leastMs - lookedMs - ROUNDING_MS) / everyMs);
    return lookedMs + looks * everyMs - nowMs;
  }
}
