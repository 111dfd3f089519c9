/** A server logs a request when it ends, so rows that are this much out of order are usual. */
const USUAL_LAG_MS = 60_000;
const LEAST_LAG_MS = 1000;

/** Watches how far a trace's rows are from time order. */
export class TimeOrder {
  firstMs = NaN;
  private earliestMs = Infinity;
  private latestMs = -Infinity;
  private rows = 0;
  private lateRows = 0;

  /** The share of rows that lie far before an earlier row: by a minute, or by half of a short trace. */
  get lateShare(): number {
    return this.rows === 0 ? 0 : this.lateRows / this.rows;
  }

  note(timeMs: number): void {
    if (this.rows++ === 0) this.firstMs = timeMs;
    if (timeMs < this.earliestMs) this.earliestMs = timeMs;
    if (timeMs >= this.latestMs) {
      this.latestMs = timeMs;
      return;
    }
    const halfSpanMs = Math.max(LEAST_LAG_MS, (this.latestMs - this.earliestMs) / 2);
    if (this.latestMs - timeMs > Math.min(USUAL_LAG_MS, halfSpanMs)) this.lateRows++;
  }
}
