const SMALLEST = 0.001;
const LOG_GROWTH = Math.log(1.02);

export interface HistogramData {
  buckets: [bucket: number, count: number][];
  max: number;
}

/**
 * Percentiles to within 2%, in bounded space, that add up across processes.
 * It is this small because every node process loads it.
 */
export class Histogram {
  private readonly buckets = new Map<number, number>();
  count = 0;
  max = 0;

  record(value: number): void {
    this.addTo(value < SMALLEST ? -1 : Math.ceil(Math.log(value / SMALLEST) / LOG_GROWTH), 1);
    if (value > this.max) this.max = value;
  }

  merge(other: HistogramData): void {
    for (const [bucket, count] of other.buckets) this.addTo(bucket, count);
    this.max = Math.max(this.max, other.max);
  }

  /** The upper edge of the bucket that holds the given share of the values; 0 when empty. */
  quantile(share: number): number {
    let remaining = Math.ceil(share * this.count);
    for (const [bucket, count] of [...this.buckets].sort(([a], [b]) => a - b)) {
      remaining -= count;
      if (remaining > 0) continue;
      return this.upperEdge(bucket);
    }
    return 0;
  }

  /** How many values are above the limit, as exactly as `quantile` tells. */
  countAbove(limit: number): number {
    let above = 0;
    for (const [bucket, count] of this.buckets) if (this.upperEdge(bucket) > limit) above += count;
    return above;
  }

  toData(): HistogramData {
    return { buckets: [...this.buckets], max: this.max };
  }

  private upperEdge(bucket: number): number {
    return bucket < 0 ? 0 : Math.min(this.max, SMALLEST * Math.exp(bucket * LOG_GROWTH));
  }

  private addTo(bucket: number, count: number): void {
    this.buckets.set(bucket, (this.buckets.get(bucket) ?? 0) + count);
    this.count += count;
  }
}
