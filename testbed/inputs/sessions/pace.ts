// A log has no playing times. But once its buffer is full, a player loads a segment for each that it plays.
import { sum, weightedQuantile } from '../../../model/statistics.js';
import type { Session } from './find-sessions.js';

const LEAST_RUN_SEGMENTS = 4;
/** Runs agree if they are this near, and a pace is believed if they have half of the time. */
const AGREEING_SHARE = 0.1;
/** Quicker than this, players are more likely filling their buffers. */
const LEAST_SEGMENT_MS = 900;
const ROUND = { ms: 500, slack: 0.02 };

interface Timing {
  /** Of a run's second half. */
  ms: number;
  segments: number;
  /** Of all of it. */
  wholeMs: number;
  wholeSegments: number;
}

export function timingsOf(sessions: Session[]): Timing[] {
  return sessions
    .flatMap(({ runs }) => runs)
    .filter(({ timesMs }) => timesMs.length >= LEAST_RUN_SEGMENTS)
    .map(({ timesMs }) => {
      const [middle, last] = [(timesMs.length - 1) >> 1, timesMs.length - 1];
      const since = (at: number): number => timesMs[last]! - timesMs[at]!;
      return { ms: since(middle), segments: last - middle, wholeMs: since(0), wholeSegments: last };
    });
}

function keeping(paceMs: number, timings: Timing[]): Timing[] {
  return timings.filter(
    ({ ms, segments }) => Math.abs(ms / segments / paceMs - 1) <= AGREEING_SHARE,
  );
}

/** Encoders are mostly set to whole or half seconds. */
export function roundedMs(ms: number): number {
  const round = ROUND.ms * Math.round(ms / ROUND.ms);
  return Math.abs(round / ms - 1) <= ROUND.slack ? round : 10 * Math.round(ms / 10);
}

/** Undefined if the runs do not agree. */
export function paceMsOf(timings: Timing[]): number | undefined {
  const timeOf = (some: Timing[]): number => sum(some.map(({ ms }) => ms));
  const usualMs =
    weightedQuantile(
      timings.map(({ ms, segments }) => [ms / segments, ms]),
      0.5,
    ) ?? 0;
  const steady = keeping(usualMs, timings);
  return usualMs >= LEAST_SEGMENT_MS && 2 * timeOf(steady) >= timeOf(timings)
    ? roundedMs(usualMs)
    : undefined;
}

/** How many segments players had loaded ahead, once they kept pace. */
export function bufferSegmentsOf(timings: Timing[], segmentMs: number): number | undefined {
  const leads = keeping(segmentMs, timings).map(
    ({ ms, wholeMs, wholeSegments }): [number, number] => [wholeSegments - wholeMs / segmentMs, ms],
  );
  const lead = weightedQuantile(leads, 0.5);
  return lead === null ? undefined : Math.max(2, Math.round(lead));
}
