// The default ABR rules of dash.js 5. The names in brackets are its settings.
import type { PlayerDownload, PlayerRule, PlayerState } from './adaptive-player.js';
import { DashJsBola } from './dashjs-bola.js';
import { CautiousThroughput, kbpsOver, type HalfLives } from './estimators.js';
import type { AbrDownload, AbrSetup } from './rule.js';

/** [throughputFastHalfLifeSeconds, throughputSlowHalfLifeSeconds, weightDownloadTimeMultiplicationFactor] */
const HALF_LIVES: HalfLives = { quickMs: 3 / 0.0015, slowMs: 8 / 0.0015 };
/** [bandwidthSafetyFactor] */
const SAFETY = 0.9;
/** [hybridSwitchBufferTime] BOLA takes over at this buffer, and hands back at half of it. */
const BOLA_FROM_MS = 12_000;
/** [insufficientBufferRule] */
const LOW_BUFFER = { safety: 0.7, ignoredSegments: 2 };
/** [abandonRequestsRule, bufferTimeDefault, abandonLoadTimeout] */
const ABANDON = { afterMs: 500, segmentTimes: 1.8, belowBufferMs: 18_000, noRiseMs: 10_000 };
/** [fastSwitchEnabled] It keeps so many segments as they are. */
const UNREPLACED_SEGMENTS = 1.5;
/** [switchHistoryRule] Of so many choices, one fall is already more than it allows. */
const HISTORY_CHOICES = 8;

/** Throughput with a short buffer, and BOLA with a long one. The other rules can only lower the level. */
export class DashJs implements PlayerRule {
  readonly replacesFromMs: number;
  private readonly throughput = new CautiousThroughput(HALF_LIVES);
  private readonly bola: DashJsBola;
  private usesBola = false;
  private segments = 0;
  private hasAbandoned = false;
  private noRiseUntilMs = -Infinity;
  /** The levels from which the latest choices set out, and then the one that the last of them chose. */
  private history: number[] = [];
  /** When the latest download was asked for, when it ended, and when the buffer would have run out. */
  private askedMs = 0;
  private doneMs = 0;
  private dryMs = 0;

  constructor(
    private readonly setup: AbrSetup,
    private readonly startKbps: number,
  ) {
    this.bola = new DashJsBola(setup);
    this.replacesFromMs = UNREPLACED_SEGMENTS * setup.segmentMs;
  }

  choose({ nowMs, bufferMs, lastLevel }: PlayerState): number {
    this.askedMs = nowMs;
    this.dryMs = nowMs + bufferMs;
    if (lastLevel === undefined) return this.levelWithin(this.startKbps);
    const kbps = this.throughput.kbps();
    const sustained = this.levelWithin(SAFETY * kbps);
    this.usesBola = bufferMs >= (this.usesBola ? BOLA_FROM_MS / 2 : BOLA_FROM_MS);
    const wanted = this.usesBola
      ? this.bola.choose(bufferMs, Math.max(0, nowMs - this.doneMs), lastLevel, sustained)
      : sustained;
    const byBuffer =
      this.segments < LOW_BUFFER.ignoredSegments
        ? Infinity
        : this.levelWithin((LOW_BUFFER.safety * kbps * bufferMs) / this.setup.segmentMs);
    const byAbandon = nowMs < this.noRiseUntilMs ? lastLevel : Infinity;
    const level = Math.min(wanted, byBuffer, byAbandon, this.mostByHistory());
    if (this.history.length === 0) this.history.push(lastLevel);
    if (this.history.push(level) > HISTORY_CHOICES + 1) this.history.shift();
    return level;
  }

  downloaded({ bytes, firstByteMs, elapsedMs }: AbrDownload): void {
    const ms = elapsedMs - firstByteMs;
    this.throughput.add(bytes, ms, Math.max(1, ms));
    this.doneMs = this.askedMs + elapsedMs;
    this.bola.downloaded(this.doneMs > this.dryMs);
    this.segments++;
    this.hasAbandoned = false;
  }

  /** Each segment at most once. It looks only when bytes come. */
  abandon(
    { level, bytes, firstByteMs, latestByteMs }: PlayerDownload,
    state: PlayerState,
  ): number | undefined {
    const { bitratesKbps, segmentMs } = this.setup;
    const flowingMs = latestByteMs - firstByteMs;
    // The first byte comes ahead of the rest, and gives no rate.
    const isKnown = flowingMs > ABANDON.afterMs && bytes > 1;
    if (this.hasAbandoned || !isKnown || state.bufferMs > ABANDON.belowBufferMs) return undefined;
    const kbps = kbpsOver(bytes, flowingMs);
    const sizeBytes = state.sizeBytes(level);
    if ((8 * sizeBytes) / kbps < ABANDON.segmentTimes * segmentMs) return undefined;
    const lower = this.levelWithin(kbps);
    this.hasAbandoned =
      sizeBytes - bytes > (sizeBytes * bitratesKbps[lower]!) / bitratesKbps[level]!;
    if (!this.hasAbandoned) return undefined;
    this.askedMs = state.nowMs;
    this.noRiseUntilMs = state.nowMs + ABANDON.noRiseMs;
    this.history = [];
    this.bola.abandonedFor(lower, state.bufferMs);
    return lower;
  }

  /** After a fall, it goes no higher than it has lately been, nor back to that level if it fell from there. */
  private mostByHistory(): number {
    const { history } = this;
    let [highest, highestFall] = [0, 0];
    for (let at = 0; history.length > HISTORY_CHOICES && at < HISTORY_CHOICES; at++) {
      const from = history[at]!;
      highest = Math.max(highest, from);
      if (history[at + 1]! < from) highestFall = Math.max(highestFall, from);
    }
    return highestFall === 0 ? Infinity : highestFall === highest ? highest - 1 : highest;
  }

  private levelWithin(kbps: number): number {
    return Math.max(
      0,
      this.setup.bitratesKbps.findLastIndex((rate) => rate <= kbps),
    );
  }
}
