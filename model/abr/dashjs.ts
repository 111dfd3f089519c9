// The default ABR rules of dash.js 5. The names in brackets are its settings.
import { bola } from './bola.js';
import { Ewma, kbpsOver } from './estimators.js';
import type { AbrDownload, AbrRule, AbrSetup, AbrState } from './rule.js';

/** [throughputFastHalfLifeSeconds, throughputSlowHalfLifeSeconds, weightDownloadTimeMultiplicationFactor] */
const HALF_LIVES_MS = [3, 8].map((seconds) => seconds / 0.0015);
/** [bandwidthSafetyFactor] */
const SAFETY = 0.9;
/** [hybridSwitchBufferTime] BOLA takes over at this buffer, and hands back at half of it. */
const BOLA_FROM_MS = 12_000;
/** [insufficientBufferRule] */
const LOW_BUFFER = { safety: 0.7, ignoredSegments: 2 };
/** [abandonRequestsRule, bufferTimeDefault] */
const ABANDON = { afterMs: 500, segmentTimes: 1.8, belowBufferMs: 18_000 };

/**
 * Throughput with a short buffer, and BOLA with a long one. dash.js starts BOLA with an imagined
 * buffer so that the level does not fall at the change. Here it keeps the level that the throughput allows.
 */
export class DashJs implements AbrRule {
  private readonly throughputs = HALF_LIVES_MS.map((ms) => new Ewma(ms));
  private readonly bola: AbrRule;
  private usesBola = false;
  private segments = 0;
  private hasAbandoned = false;

  constructor(
    private readonly setup: AbrSetup,
    private readonly startKbps: number,
  ) {
    this.bola = bola(setup);
  }

  choose(state: AbrState): number {
    const { bufferMs, lastLevel } = state;
    if (lastLevel === undefined) return this.levelWithin(this.startKbps);
    const kbps = Math.min(...this.throughputs.map(({ value = 0 }) => value));
    const sustained = this.levelWithin(SAFETY * kbps);
    this.usesBola = bufferMs >= (this.usesBola ? BOLA_FROM_MS / 2 : BOLA_FROM_MS);
    const level = this.usesBola
      ? Math.max(this.bola.choose(state), Math.min(sustained, lastLevel))
      : sustained;
    if (this.segments < LOW_BUFFER.ignoredSegments) return level;
    return Math.min(
      level,
      this.levelWithin((LOW_BUFFER.safety * kbps * bufferMs) / this.setup.segmentMs),
    );
  }

  downloaded(download: AbrDownload): void {
    const ms = download.elapsedMs - download.firstByteMs;
    for (const average of this.throughputs)
      average.add(kbpsOver(download.bytes, ms), Math.max(1, ms));
    this.bola.downloaded!(download);
    this.segments++;
    this.hasAbandoned = false;
  }

  /** Each segment at most once. */
  abandon(
    { level, bytes, firstByteMs, elapsedMs }: AbrDownload,
    state: AbrState,
  ): number | undefined {
    const { bitratesKbps, segmentMs } = this.setup;
    const flowingMs = elapsedMs - firstByteMs;
    // The first byte comes ahead of the rest, and gives no rate.
    const isKnown = flowingMs > ABANDON.afterMs && bytes > 1;
    if (this.hasAbandoned || !isKnown || state.bufferMs > ABANDON.belowBufferMs) return undefined;
    const kbps = kbpsOver(bytes, flowingMs);
    const sizeBytes = state.sizeBytes(level);
    if ((8 * sizeBytes) / kbps < ABANDON.segmentTimes * segmentMs) return undefined;
    const lower = this.levelWithin(kbps);
    this.hasAbandoned =
      sizeBytes - bytes > (sizeBytes * bitratesKbps[lower]!) / bitratesKbps[level]!;
    return this.hasAbandoned ? lower : undefined;
  }

  private levelWithin(kbps: number): number {
    return Math.max(
      0,
      this.setup.bitratesKbps.findLastIndex((rate) => rate <= kbps),
    );
  }
}
