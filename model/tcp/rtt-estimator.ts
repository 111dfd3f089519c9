/** Linux adds at least this to the round trip, which is also the longest that it delays an ACK. */
export const MIN_RTO_MS = 200;
/** RFC 6298, before any round trip has been measured. */
export const INITIAL_RTO_MS = 1000;

/** RFC 6298 as Linux has it: the timeout's margin rises at once, and falls only once a round. */
export class RttEstimator {
  smoothedMs: number;
  minMs: number;
  latestMs: number;
  private variationMs: number;
  private marginMs: number;
  private roundMarginMs: number;

  constructor(firstMs: number) {
    this.smoothedMs = this.minMs = this.latestMs = firstMs;
    this.variationMs = firstMs / 2;
    this.marginMs = this.roundMarginMs = Math.max(MIN_RTO_MS, 4 * this.variationMs);
  }

  get rtoMs(): number {
    return this.smoothedMs + this.marginMs;
  }

  add(sampleMs: number, startsRound: boolean): void {
    const growthMs = Math.abs(this.smoothedMs - sampleMs) - this.variationMs;
    // Or a queue that drains would lengthen the timeout.
    const isSharpFall = sampleMs < this.smoothedMs && growthMs > 0;
    this.variationMs += growthMs / (isSharpFall ? 32 : 4);
    this.smoothedMs += (sampleMs - this.smoothedMs) / 8;
    this.minMs = Math.min(this.minMs, sampleMs);
    this.latestMs = sampleMs;
    this.roundMarginMs = Math.max(this.roundMarginMs, 4 * this.variationMs);
    this.marginMs = Math.max(this.marginMs, this.roundMarginMs);
    if (!startsRound) return;
    this.marginMs -= (this.marginMs - this.roundMarginMs) / 4;
    this.roundMarginMs = MIN_RTO_MS;
  }
}
