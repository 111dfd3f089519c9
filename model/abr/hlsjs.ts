// The ABR controller of hls.js 1.7. The names in brackets are its settings, which have their defaults.
import { CautiousThroughput, Ewma, kbpsOver, type HalfLives } from './estimators.js';
import type { AbrDownload, AbrRule, AbrSetup, AbrState } from './rule.js';

/** [abrEwmaFastVoD, abrEwmaSlowVoD] */
const HALF_LIVES: HalfLives = { quickMs: 3000, slowMs: 9000 };
const FIRST_BYTE_HALF_LIFE = 9;
const DEFAULT_FIRST_BYTE_MS = 100;
const LEAST_FIRST_BYTE_MS = 5;
/** [abrEwmaDefaultEstimate, abrEwmaDefaultEstimateMax] */
export const DEFAULT_KBPS = 500;
const MOST_DEFAULT_KBPS = 5000;
/** [abrBandWidthFactor, abrBandWidthUpFactor] */
const KEEP_FACTOR = 0.95;
const UP_FACTOR = 0.7;
/** [maxStarvationDelay] */
const STARVATION_MS = 4000;
/** [maxBufferLength, maxMaxBufferLength, maxBufferSize] */
const LEAST_BUFFER_MS = 30_000;
const MOST_BUFFER_MS = 600_000;
const BUFFER_BYTES = 60e6;

export function bufferTargetMs(kbps: number): number {
  return Math.min(MOST_BUFFER_MS, Math.max(LEAST_BUFFER_MS, (8 * BUFFER_BYTES) / kbps));
}

/** It takes the lowest level as the first that is listed. */
export class HlsJs implements AbrRule {
  private throughput = new CautiousThroughput(HALF_LIVES);
  private firstByte = new Ewma(FIRST_BYTE_HALF_LIFE);
  private guessKbps: number;

  constructor(
    private readonly setup: AbrSetup,
    guessKbps = DEFAULT_KBPS,
  ) {
    this.guessKbps = Math.max(guessKbps, Math.min(MOST_DEFAULT_KBPS, setup.bitratesKbps[0]!));
  }

  get kbps(): number {
    return this.throughput.kbps(this.guessKbps);
  }

  private get firstByteMs(): number {
    return this.firstByte.value ?? DEFAULT_FIRST_BYTE_MS;
  }

  choose({ bufferMs, lastLevel }: AbrState): number {
    if (lastLevel === undefined) return this.bestLevel(STARVATION_MS, () => 1) ?? 0;
    const factorOf = (level: number): number => (level > lastLevel ? UP_FACTOR : KEEP_FACTOR);
    const graceMs = Math.min(this.setup.segmentMs, STARVATION_MS);
    return (
      (bufferMs > 0 ? this.bestLevel(bufferMs, factorOf) : undefined) ??
      this.bestLevel(bufferMs + graceMs, factorOf) ??
      0
    );
  }

  downloaded(download: AbrDownload): void {
    this.sampleFirstByte(download.firstByteMs);
    this.sample(download);
  }

  /** It goes by nominal sizes, and looks for a way out only among the levels between this one and the lowest. */
  abandon(download: AbrDownload, { bufferMs, lastLevel }: AbrState): number | undefined {
    const { bitratesKbps, segmentMs } = this.setup;
    const { level, bytes, firstByteMs, elapsedMs } = download;
    const isEarly = elapsedMs <= Math.max(this.firstByteMs, segmentMs / 2);
    if (level <= 1 || lastLevel === undefined || isEarly) return undefined;
    const kbps = bytes > 0 ? kbpsOver(bytes, elapsedMs - firstByteMs) : this.kbps;
    const fetchMs = (other: number): number =>
      this.firstByteMs + (bitratesKbps[other]! * segmentMs) / kbps;
    const restMs =
      bytes > 0 ? (bitratesKbps[level]! * segmentMs - 8 * bytes) / kbps : fetchMs(level);
    if (restMs <= bufferMs) return undefined;
    let lower = level - 1;
    while (lower > 0 && fetchMs(lower) >= Math.min(bufferMs, segmentMs + this.firstByteMs)) lower--;
    const lowerMs = fetchMs(Math.max(1, lower));
    if (lowerMs >= restMs || lowerMs > 10 * segmentMs) return undefined;
    if (bytes > 0) this.sample(download);
    else this.sampleFirstByte(elapsedMs);
    // Where the rest would take over twice as long, it starts again from the bottom.
    const isDire = lower > 0 && restMs > 2 * lowerMs;
    if (isDire) lower = 0;
    if (isDire || UP_FACTOR * this.kbps > bitratesKbps[lower]!) this.reset(bitratesKbps[lower]!);
    return lower;
  }

  /** It asks for a segment while the buffer is below its target, which that segment then exceeds. */
  maxBufferMs(level: number): number {
    return bufferTargetMs(this.setup.bitratesKbps[level]!) + this.setup.segmentMs;
  }

  private reset(guessKbps: number): void {
    this.guessKbps = guessKbps;
    this.throughput = new CautiousThroughput(HALF_LIVES);
    this.firstByte = new Ewma(FIRST_BYTE_HALF_LIFE);
  }

  private sampleFirstByte(ms: number): void {
    const weight = Math.SQRT2 * Math.exp(-((ms / 1000) ** 2) / 2);
    this.firstByte.add(Math.max(LEAST_FIRST_BYTE_MS, ms), weight);
  }

  /** A wait for the first byte beyond the usual, as at a cache's miss, counts as low bandwidth. */
  private sample({ bytes, firstByteMs, elapsedMs }: AbrDownload): void {
    const ms = Math.max(
      elapsedMs - Math.min(firstByteMs, this.firstByteMs),
      Math.min(50, bytes / 1e5),
    );
    this.throughput.add(bytes, ms);
  }

  private bestLevel(withinMs: number, factorOf: (level: number) => number): number | undefined {
    const { bitratesKbps, segmentMs, isLive } = this.setup;
    const best = bitratesKbps.findLastIndex((rate, level) => {
      const kbps = factorOf(level) * this.kbps;
      return kbps >= rate && (isLive || this.firstByteMs + (rate * segmentMs) / kbps < withinMs);
    });
    return best < 0 ? undefined : best;
  }
}
