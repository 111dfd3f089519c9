// dash.js 5: its defaults (src/core/Settings.js), its HTTP loader and its schedule controller.
import { DashJs } from '../abr/dashjs.js';
import type { RetryPolicy } from '../retry-policy.js';
import { delayAfter, type PlayerKind } from './player-kind.js';

/** [bufferTimeDefault, bufferTimeAtTopQuality, bufferTimeAtTopQualityLongForm] */
const BUFFER_MS = { usual: 18_000, atTop: 30_000, atTopOfLongFilm: 60_000 };
/** [longFormContentDurationThreshold] */
const LONG_FILM_MS = 600_000;

function loadPolicy(totalMs: number, delayMs: number): RetryPolicy {
  const backoff = { retries: 3, delayMs, factor: 1, maxDelayMs: Infinity, jitter: 0 };
  return {
    firstByteMs: Infinity,
    silenceMs: Infinity,
    totalMs,
    afterTimeout: backoff,
    afterError: backoff,
  };
}

export const dashjs: PlayerKind = {
  title: 'dash.js',
  format: 'dash',
  numbers: {
    manifest: loadPolicy(10_000, 500),
    playlist: loadPolicy(10_000, 500),
    segment: loadPolicy(20_000, 1000),
    ownTime: { loadMs: 38, parseMs: 48, decodeMs: 13, leastMs: 155 },
    startKbps: 1000,
    shunMs: 0,
  },
  firstTrack: 'video',
  asksInitBeside: false,
  keepsInits: true,
  exceedsTarget: false,
  bufferTargetMs(level, { bitratesKbps, durationMs }) {
    if (level < bitratesKbps.length - 1) return BUFFER_MS.usual;
    return durationMs < LONG_FILM_MS ? BUFFER_MS.atTop : BUFFER_MS.atTopOfLongFilm;
  },
  audioLeadMs: 1000,
  createRule: (setup, _film, { startKbps }) => new DashJs(setup, startKbps),
  // Every failure is alike to it, and one object that cannot be had ends playback.
  createRecovery: (controls) => ({
    failed(failure) {
      const delayMs = delayAfter(failure, failure.failures, controls.random);
      if (delayMs === undefined) controls.giveUp();
      else failure.retry(delayMs);
    },
  }),
};
