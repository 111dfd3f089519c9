// Shaka Player 5: its retry parameters (lib/net/backoff.js), and what its streaming engine and its
// player do when those are spent.
import { Shaka } from '../abr/shaka.js';
import type { ObjectKind, TrackName } from '../object-name.js';
import { retryDelayMs, type RetryPolicy } from '../retry-policy.js';
import {
  delayAfter,
  type Controls,
  type Failure,
  type PlayerKind,
  type Recovery,
} from './player-kind.js';

const BACKOFF = { retries: 1, delayMs: 1000, factor: 2, maxDelayMs: Infinity, jitter: 0.5 };
const POLICY: RetryPolicy = {
  firstByteMs: 10_000,
  silenceMs: 5000,
  totalMs: 30_000,
  afterTimeout: BACKOFF,
  afterError: BACKOFF,
};
/** [bufferingGoal] */
const BUFFER_MS = 10_000;
/** On a live channel it never gives up, and begins again after this long. */
const LIVE_DELAY_MS = { afterError: 1000, afterTimeout: 100 };

class ShakaRecovery implements Recovery {
  private readonly shunned = new Set<number>();
  /** The tracks whose last try has failed: those that are still dealing with it, and those that have halted. */
  private readonly failing = new Map<TrackName, 'trying' | 'halted'>();

  constructor(private readonly controls: Controls) {}

  failed(failure: Failure): void {
    const { controls } = this;
    const { level, random, nowMs } = controls;
    const delayMs = delayAfter(failure, failure.failures, random);
    this.failing.set(failure.track, 'trying');
    if (delayMs !== undefined) failure.retry(delayMs);
    else if (failure.kind === 'manifest') controls.giveUp();
    else controls.at(nowMs + retryDelayMs(BACKOFF, 1, random)!, () => this.spent(failure, level));
  }

  loaded(_kind: ObjectKind, track: TrackName): void {
    if (this.failing.delete(track)) this.giveUpIfStuck();
  }

  allows(level: number): boolean {
    return !this.shunned.has(level);
  }

  private spent(failure: Failure, level: number): void {
    const { controls, shunned, failing } = this;
    const { track, status } = failure;
    const hasOther = shunned.size + Number(!shunned.has(level)) < controls.levels;
    if (status !== undefined && track === 'video' && hasOther && controls.numbers.shunMs > 0)
      this.shun(level);
    else if (controls.isLive)
      failure.retry(LIVE_DELAY_MS[status === undefined ? 'afterTimeout' : 'afterError'], true);
    else if (failure.isPending()) {
      failing.set(track, 'halted');
      this.giveUpIfStuck();
    }
  }

  private shun(level: number): void {
    const { controls, shunned } = this;
    shunned.add(level);
    controls.at(controls.nowMs + controls.numbers.shunMs, () => {
      shunned.delete(level);
      if ([...this.failing.values()].includes('halted')) this.restart();
    });
    this.restart();
  }

  /** A change of level starts both tracks again. */
  private restart(): void {
    this.failing.clear();
    this.controls.switchLevel();
    this.controls.restartAudio();
  }

  private giveUpIfStuck(): void {
    const states = [...this.failing.values()];
    if (states.includes('halted') && !states.includes('trying') && this.shunned.size === 0)
      this.controls.giveUp();
  }
}

export const shaka: PlayerKind = {
  title: 'Shaka Player',
  format: 'dash',
  numbers: {
    manifest: POLICY,
    playlist: POLICY,
    segment: POLICY,
    ownTime: { loadMs: 22, parseMs: 44, decodeMs: 8, leastMs: 200 },
    // It starts from `navigator.connection.downlink`, which is about this in a browser that has seen no traffic.
    startKbps: 1500,
    shunMs: 30_000,
  },
  firstTrack: 'audio',
  asksInitBeside: true,
  keepsInits: false,
  exceedsTarget: true,
  bufferTargetMs: () => BUFFER_MS,
  // [updateIntervalSeconds] Its timeline takes the longest segment to be a second at least.
  polling: { whileFullMs: 500, whileAheadMs: 1000, leastLeadMs: 1000 },
  createRule: (setup, { audioKbps }, { startKbps }) => new Shaka(setup, audioKbps, startKbps),
  createRecovery: (controls) => new ShakaRecovery(controls),
};
