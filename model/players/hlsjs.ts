// hls.js 1.7: its load policies (src/config.ts) and its error controller.
import { DEFAULT_KBPS, HlsJs, bufferTargetMs } from '../abr/hlsjs.js';
import type { ObjectKind, TrackName } from '../object-name.js';
import type { RetryPolicy } from '../retry-policy.js';
import { sum } from '../statistics.js';
import {
  delayAfter,
  type Controls,
  type Failure,
  type PlayerKind,
  type Recovery,
} from './player-kind.js';

function loadPolicy(
  firstByteMs: number,
  totalMs: number,
  timeouts: number,
  errors: number,
): RetryPolicy {
  const afterError = { retries: errors, delayMs: 1000, factor: 2, maxDelayMs: 8000, jitter: 0 };
  const afterTimeout = { ...afterError, retries: timeouts, delayMs: 0 };
  return { firstByteMs, silenceMs: Infinity, totalMs, afterTimeout, afterError };
}

/** It counts failures by level, whichever track they were on, and spends its retries on their sum. */
class HlsJsRecovery implements Recovery {
  private readonly segmentFailures: number[];
  /** By level: when it was last given up for another. */
  private readonly leftMs: (number | undefined)[] = [];
  private playlistFailures = 0;

  constructor(private readonly controls: Controls) {
    this.segmentFailures = Array<number>(controls.levels).fill(0);
  }

  failed(failure: Failure): void {
    const { controls } = this;
    const { kind, track, status } = failure;
    const delayMs = delayAfter(failure, this.count(failure), controls.random);
    // After a 4xx or a refusal it would rather try something else.
    const isPassing = status === undefined || status >= 500;
    if (delayMs !== undefined && isPassing) {
      failure.retry(delayMs);
      return;
    }
    this.leftMs[controls.level] = controls.nowMs;
    const other = kind !== 'manifest' && track === 'video' ? this.nextLevel() : undefined;
    if (other !== undefined) {
      this.playlistFailures = 0;
      controls.switchLevel(other);
    } else if (delayMs === undefined || kind === 'manifest') controls.giveUp();
    else failure.retry(delayMs);
  }

  loaded(kind: ObjectKind, track: TrackName): void {
    const { level } = this.controls;
    if (track === 'audio') return;
    if (kind === 'playlist') this.playlistFailures = 0;
    if (kind === 'segment') this.segmentFailures[level] = 0;
    if (this.segmentFailures[level] === 0) this.leftMs[level] = undefined;
  }

  allows(level: number): boolean {
    const isClean =
      this.leftMs[level] === undefined ? this.segmentFailures[level] === 0 : !this.isShunned(level);
    return isClean || level === this.controls.level;
  }

  private count({ kind, failures }: Failure): number {
    if (kind === 'manifest') return failures;
    if (kind === 'playlist') return ++this.playlistFailures;
    this.segmentFailures[this.controls.level]!++;
    return sum(this.segmentFailures);
  }

  private isShunned(level: number): boolean {
    const { nowMs, numbers } = this.controls;
    const leftMs = this.leftMs[level];
    return leftMs !== undefined && nowMs - leftMs <= numbers.shunMs;
  }

  /** Downwards, and then from the top. */
  private nextLevel(): number | undefined {
    const { level, levels } = this.controls;
    for (let step = 1; step < levels; step++) {
      const other = (level - step + levels) % levels;
      if (!this.isShunned(other)) return other;
    }
    return undefined;
  }
}

export const hlsjs: PlayerKind = {
  title: 'hls.js',
  format: 'hls',
  numbers: {
    manifest: loadPolicy(Infinity, 20_000, 2, 1),
    playlist: loadPolicy(10_000, 20_000, 2, 2),
    segment: loadPolicy(10_000, 120_000, 4, 6),
    ownTime: { loadMs: 13, parseMs: 12, decodeMs: 110, leastMs: 270 },
    startKbps: DEFAULT_KBPS,
    shunMs: Infinity,
  },
  firstTrack: 'video',
  asksInitBeside: true,
  keepsInits: true,
  exceedsTarget: true,
  bufferTargetMs: (level, { bitratesKbps }) => bufferTargetMs(bitratesKbps[level]!),
  createRule: (setup, _film, { startKbps }) => new HlsJs(setup, startKbps),
  createRecovery: (controls) => new HlsJsRecovery(controls),
};
