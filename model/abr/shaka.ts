// The ABR manager of Shaka Player 5. The names in brackets are its settings.
import type { PlayerRule, PlayerState } from './adaptive-player.js';
import { CautiousThroughput, type HalfLives } from './estimators.js';
import type { AbrDownload, AbrSetup } from './rule.js';

/** [fastHalfLife, slowHalfLife] */
const HALF_LIVES: HalfLives = { quickMs: 2000, slowMs: 5000 };
/** [minBytes, minTotalBytes] For one sample, and for an estimate that it acts on. */
const LEAST_BYTES = { sample: 16e3, estimate: 128e3 };
/** [bandwidthDowngradeTarget] */
const USABLE_SHARE = 0.95;
/** [switchInterval] */
const SWITCH_INTERVAL_MS = 8000;

/**
 * It samples both tracks as they come, latency included. So it has an estimate within its first
 * segment, and may change level before it plays.
 */
export class Shaka implements PlayerRule {
  readonly mayRise = true;
  private readonly throughput = new CautiousThroughput(HALF_LIVES);
  private sampledBytes = 0;
  /** The part of the present download that has been sampled. */
  private seen = { bytes: 0, elapsedMs: 0 };
  private hasNews = false;
  private level: number;
  private chosenMs = -Infinity;

  constructor(
    private readonly setup: AbrSetup,
    private readonly audioKbps: number,
    startKbps: number,
  ) {
    this.level = this.levelWithin(startKbps);
  }

  choose({ nowMs }: PlayerState): number {
    this.seen = { bytes: 0, elapsedMs: 0 };
    return this.review(nowMs);
  }

  downloaded(download: AbrDownload): void {
    this.progress(download);
  }

  audioDownloaded({ bytes, elapsedMs }: AbrDownload): void {
    this.sample(bytes, elapsedMs);
  }

  /** After a switch it drops the download, unless the new one would come too late and is the larger. */
  abandon(download: AbrDownload, state: PlayerState): number | undefined {
    const before = this.level;
    this.progress(download);
    const level = this.review(state.nowMs);
    if (level === before) return undefined;
    const newBytes = state.sizeBytes(level);
    const isInTime = (8 * newBytes) / this.throughput.kbps() < state.bufferMs;
    const isSmaller = newBytes < state.sizeBytes(download.level) - download.bytes;
    if (state.lastLevel !== undefined && !isInTime && !isSmaller) return undefined;
    return level;
  }

  private review(nowMs: number): number {
    const isDue =
      this.sampledBytes >= LEAST_BYTES.estimate && nowMs - this.chosenMs >= SWITCH_INTERVAL_MS;
    if (this.hasNews && isDue) {
      this.chosenMs = nowMs;
      this.level = this.levelWithin(this.throughput.kbps());
    }
    this.hasNews = false;
    return this.level;
  }

  private progress({ bytes, elapsedMs }: AbrDownload): void {
    // It has been asked for again.
    if (bytes < this.seen.bytes || elapsedMs < this.seen.elapsedMs)
      this.seen = { bytes: 0, elapsedMs: 0 };
    if (this.sample(bytes - this.seen.bytes, elapsedMs - this.seen.elapsedMs))
      this.seen = { bytes, elapsedMs };
  }

  private sample(bytes: number, ms: number): boolean {
    if (bytes < LEAST_BYTES.sample) return false;
    this.throughput.add(bytes, ms, Math.max(1, ms));
    this.sampledBytes += bytes;
    this.hasNews = true;
    return true;
  }

  private levelWithin(kbps: number): number {
    const fits = (rate: number): boolean => rate + this.audioKbps <= USABLE_SHARE * kbps;
    return Math.max(0, this.setup.bitratesKbps.findLastIndex(fits));
  }
}
