import type { AbrDownload, AbrSetup } from './rule.js';

/** A download that the clock cannot tell from an instant still has a rate. */
const LEAST_TRANSFER_MS = 1e-3;

export function kbpsOver(bytes: number, ms: number): number {
  return (8 * bytes) / Math.max(LEAST_TRANSFER_MS, ms);
}

/** An exponentially weighted moving average, corrected for having started from 0. */
export class Ewma {
  /** Undefined before the first sample. */
  value: number | undefined;
  private estimate = 0;
  /** The weight that the 0 still has. */
  private unfilled = 1;

  constructor(private readonly halfLife: number) {}

  add(sample: number, weight: number): void {
    const kept = Math.exp((-Math.LN2 * weight) / this.halfLife);
    this.estimate = kept * this.estimate + (1 - kept) * sample;
    this.unfilled *= kept;
    if (this.unfilled < 1) this.value = this.estimate / (1 - this.unfilled);
  }
}

const HALF_LIVES_MS = [3000, 8000];

/** Sabre's estimates of throughput and latency: of a quick and a slow average, the more cautious. */
export class NetworkEstimate {
  private readonly throughputs = HALF_LIVES_MS.map((ms) => new Ewma(ms));
  private readonly latencies = HALF_LIVES_MS.map((ms) => new Ewma(ms));

  constructor(private readonly setup: AbrSetup) {}

  get kbps(): number {
    return Math.min(...this.throughputs.map(({ value = 0 }) => value));
  }

  get latencyMs(): number {
    return Math.max(...this.latencies.map(({ value = 0 }) => value));
  }

  add({ bytes, firstByteMs, elapsedMs }: AbrDownload): void {
    const transferMs = Math.max(LEAST_TRANSFER_MS, elapsedMs - firstByteMs);
    for (const average of this.throughputs) average.add(kbpsOver(bytes, transferMs), transferMs);
    for (const average of this.latencies) average.add(firstByteMs, this.setup.segmentMs);
  }

  /** The highest level that arrives as fast as it plays, at this share of the throughput. */
  sustainableLevel(share = 1): number {
    const { bitratesKbps, segmentMs } = this.setup;
    const { kbps, latencyMs } = this;
    const fits = (rate: number): boolean =>
      latencyMs + (segmentMs * rate) / (share * kbps) <= segmentMs;
    return Math.max(0, bitratesKbps.findLastIndex(fits));
  }
}
