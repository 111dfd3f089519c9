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

export interface HalfLives {
  quickMs: number;
  slowMs: number;
}

/** The lower of a quick and a slow average of throughput, so it falls at once and rises slowly. */
export class CautiousThroughput {
  private readonly quick: Ewma;
  private readonly slow: Ewma;

  constructor({ quickMs, slowMs }: HalfLives) {
    this.quick = new Ewma(quickMs);
    this.slow = new Ewma(slowMs);
  }

  /** `guessKbps` stands in before the first sample. */
  kbps(guessKbps = 0): number {
    return Math.min(this.quick.value ?? guessKbps, this.slow.value ?? guessKbps);
  }

  add(bytes: number, ms: number, weightMs = ms): void {
    const kbps = kbpsOver(bytes, ms);
    this.quick.add(kbps, weightMs);
    this.slow.add(kbps, weightMs);
  }
}

const SABRE_HALF_LIVES: HalfLives = { quickMs: 3000, slowMs: 8000 };

/** Sabre's estimates of throughput and latency: of a quick and a slow average, the more cautious. */
export class NetworkEstimate {
  private readonly throughput = new CautiousThroughput(SABRE_HALF_LIVES);
  private readonly quickLatencyMs = new Ewma(SABRE_HALF_LIVES.quickMs);
  private readonly slowLatencyMs = new Ewma(SABRE_HALF_LIVES.slowMs);

  constructor(private readonly setup: AbrSetup) {}

  get kbps(): number {
    return this.throughput.kbps();
  }

  get latencyMs(): number {
    return Math.max(this.quickLatencyMs.value ?? 0, this.slowLatencyMs.value ?? 0);
  }

  add({ bytes, firstByteMs, elapsedMs }: AbrDownload): void {
    this.throughput.add(bytes, Math.max(LEAST_TRANSFER_MS, elapsedMs - firstByteMs));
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
