import type { AbrDownload, AbrSetup } from './rule.js';

/** A download that the clock cannot tell from an instant still has a rate. */
const LEAST_TRANSFER_MS = 1e-3;

export function kbpsOver(bytes: number, ms: number): number {
  return (8 * bytes) / Math.max(LEAST_TRANSFER_MS, ms);
}

/** An exponentially weighted moving average, corrected for having started from 0. */
export class Ewma {
  private estimate = 0;
  /** The weight that the 0 still has. */
  private unfilled = 1;

  constructor(private readonly halfLife: number) {}

  /** Undefined before the first sample. */
  get value(): number | undefined {
    return this.unfilled < 1 ? this.estimate / (1 - this.unfilled) : undefined;
  }

  add(sample: number, weight: number): void {
    const kept = Math.exp((-Math.LN2 * weight) / this.halfLife);
    this.estimate = kept * this.estimate + (1 - kept) * sample;
    this.unfilled *= kept;
  }
}

const HALF_LIFE_MS = { quick: 3000, slow: 8000 };

/** Sabre's estimates of throughput and latency: of a quick and a slow average, the more cautious. */
export class NetworkEstimate {
  private readonly quickKbps = new Ewma(HALF_LIFE_MS.quick);
  private readonly slowKbps = new Ewma(HALF_LIFE_MS.slow);
  private readonly quickLatencyMs = new Ewma(HALF_LIFE_MS.quick);
  private readonly slowLatencyMs = new Ewma(HALF_LIFE_MS.slow);

  constructor(private readonly setup: AbrSetup) {}

  get kbps(): number {
    return Math.min(this.quickKbps.value ?? 0, this.slowKbps.value ?? 0);
  }

  get latencyMs(): number {
    return Math.max(this.quickLatencyMs.value ?? 0, this.slowLatencyMs.value ?? 0);
  }

  add({ bytes, firstByteMs, elapsedMs }: AbrDownload): void {
    const transferMs = Math.max(LEAST_TRANSFER_MS, elapsedMs - firstByteMs);
    const kbps = kbpsOver(bytes, transferMs);
    this.quickKbps.add(kbps, transferMs);
    this.slowKbps.add(kbps, transferMs);
    this.quickLatencyMs.add(firstByteMs, this.setup.segmentMs);
    this.slowLatencyMs.add(firstByteMs, this.setup.segmentMs);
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
