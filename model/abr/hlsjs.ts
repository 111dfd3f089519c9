// The ABR controller of hls.js 1.7. The names in brackets are its settings, which have their defaults.
import { Ewma, kbpsOver } from './estimators.js';
import type { AbrDownload, AbrRule, AbrSetup, AbrState } from './rule.js';

/** [abrEwmaFastVoD, abrEwmaSlowVoD] */
const HALF_LIVES_MS = [3000, 9000];
const FIRST_BYTE_HALF_LIFE = 9;
const DEFAULT_FIRST_BYTE_MS = 100;
const LEAST_FIRST_BYTE_MS = 5;
/** [abrEwmaDefaultEstimate, abrEwmaDefaultEstimateMax] */
const DEFAULT_KBPS = 500;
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

/** It has no playlists to load, and takes the lowest level as the first that is listed. */
export class HlsJs implements AbrRule {
  private readonly throughputs = HALF_LIVES_MS.map((ms) => new Ewma(ms));
  private readonly firstByte = new Ewma(FIRST_BYTE_HALF_LIFE);

  constructor(private readonly setup: AbrSetup) {}

  private get kbps(): number {
    const guess = Math.max(DEFAULT_KBPS, Math.min(MOST_DEFAULT_KBPS, this.setup.bitratesKbps[0]!));
    return Math.min(...this.throughputs.map(({ value = guess }) => value));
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
    const seconds = download.firstByteMs / 1000;
    const weight = Math.SQRT2 * Math.exp(-(seconds ** 2) / 2);
    this.firstByte.add(Math.max(LEAST_FIRST_BYTE_MS, download.firstByteMs), weight);
    this.sample(download);
  }

  abandon(download: AbrDownload, state: AbrState): number | undefined {
    const { bitratesKbps, segmentMs } = this.setup;
    const { level, bytes, firstByteMs, elapsedMs } = download;
    if (level === 0 || elapsedMs <= Math.max(this.firstByteMs, segmentMs / 2)) return undefined;
    const kbps = bytes > 0 ? kbpsOver(bytes, elapsedMs - firstByteMs) : this.kbps;
    const restMs =
      (8 * (state.sizeBytes(level) - bytes)) / kbps + (bytes > 0 ? 0 : this.firstByteMs);
    if (restMs <= state.bufferMs) return undefined;
    const fetchMs = (other: number): number =>
      this.firstByteMs + (bitratesKbps[other]! * segmentMs) / kbps;
    let lower = level - 1;
    while (lower > 0 && fetchMs(lower) >= state.bufferMs) lower--;
    if (fetchMs(lower) >= restMs || fetchMs(lower) > 10 * segmentMs) return undefined;
    if (bytes > 0) this.sample(download);
    return lower;
  }

  /** It asks for a segment while the buffer is below its target, which that segment then exceeds. */
  maxBufferMs(level: number): number {
    const bySizeMs = (8 * BUFFER_BYTES) / this.setup.bitratesKbps[level]!;
    return Math.min(MOST_BUFFER_MS, Math.max(LEAST_BUFFER_MS, bySizeMs)) + this.setup.segmentMs;
  }

  /** A wait for the first byte beyond the usual, as at a cache's miss, counts as low bandwidth. */
  private sample({ bytes, firstByteMs, elapsedMs }: AbrDownload): void {
    const ms = Math.max(
      elapsedMs - Math.min(firstByteMs, this.firstByteMs),
      Math.min(50, bytes / 1e5),
    );
    for (const average of this.throughputs) average.add(kbpsOver(bytes, ms), ms);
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
