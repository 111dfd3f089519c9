// A log has no playing times. But once its buffer is full, a player loads a segment for each that it plays.
import { sum, weightedQuantile } from '../../../model/statistics.js';
import type { Session } from './find-sessions.js';

/** Runs agree if they are this near, and a pace is believed if they have half of the time. */
const AGREEING_SHARE = 0.1;
/** Quicker than this, players are more likely filling their buffers. */
const LEAST_SEGMENT_MS = 900;
/** Packagers are mostly set to whole or half seconds, so a pace this near one is taken for it. */
const ROUND = { ms: 500, slack: 0.02 };
/** A log has whole seconds. */
const RESOLUTION_MS = 1000;
const REFINEMENTS = 8;
/** Enough runs for any median. */
const RUNS_KEPT = 3000;

/** A run from when its buffer was full. */
interface Steady {
  ms: number;
  segments: number;
  /** How many segments it was ahead of its playing by then. */
  lead: number;
}

/** The times of the requests in each of a sample of the runs. */
export function timesOf(sessions: Session[]): number[][] {
  const all = sessions.flatMap(({ runs }) => runs.map(({ timesMs }) => timesMs));
  const every = Math.ceil(all.length / RUNS_KEPT);
  return all.filter((_, at) => at % every === 0);
}

function steadyParts(runs: number[][], segmentMs: number): Steady[] {
  return runs.flatMap((timesMs) => {
    const leadsMs = timesMs.map((atMs, at) => at * segmentMs - (atMs - timesMs[0]!));
    const mostMs = leadsMs.reduce((a, b) => Math.max(a, b));
    // The request that reached the most may be early by chance, so the next begins the part.
    const from = leadsMs.findIndex((ms) => ms >= mostMs - RESOLUTION_MS) + 1;
    const segments = timesMs.length - 1 - from;
    return segments < 2
      ? []
      : { ms: timesMs.at(-1)! - timesMs[from]!, segments, lead: leadsMs[from]! / segmentMs };
  });
}

function keeping(paceMs: number, parts: Steady[]): Steady[] {
  return parts.filter(({ ms, segments }) => Math.abs(ms / segments / paceMs - 1) <= AGREEING_SHARE);
}

const timeOf = (parts: Steady[]): number => sum(parts.map(({ ms }) => ms));
const medianOf = (parts: Steady[], of: (part: Steady) => number): number | null =>
  weightedQuantile(
    parts.map((part) => [of(part), part.ms]),
    0.5,
  );

/** Encoders are mostly set to whole or half seconds. */
export function roundedMs(ms: number): number {
  const round = ROUND.ms * Math.round(ms / ROUND.ms);
  return Math.abs(round / ms - 1) <= ROUND.slack ? round : 10 * Math.round(ms / 10);
}

/** Undefined if the runs do not agree, or never got ahead, which means that the network set their pace. */
export function paceMsOf(runs: number[][]): number | undefined {
  const gapsMs = runs.flatMap((timesMs) => timesMs.slice(1).map((atMs, at) => atMs - timesMs[at]!));
  // Filling a buffer takes little of the time.
  let paceMs =
    weightedQuantile(
      gapsMs.map((ms) => [ms, ms]),
      0.5,
    ) ?? 0;
  let parts: Steady[] = [];
  for (let round = 0; round < REFINEMENTS && paceMs > 0; round++) {
    parts = steadyParts(runs, paceMs);
    paceMs = medianOf(parts, ({ ms, segments }) => ms / segments) ?? 0;
  }
  const agreeing = keeping(paceMs, parts);
  const isAhead = (medianOf(agreeing, ({ lead }) => lead) ?? 0) >= 0.5;
  return isAhead && paceMs >= LEAST_SEGMENT_MS && 2 * timeOf(agreeing) >= timeOf(parts)
    ? roundedMs(paceMs)
    : undefined;
}

/** How many segments players had loaded ahead, once they kept pace. */
export function bufferSegmentsOf(runs: number[][], segmentMs: number): number | undefined {
  const lead = medianOf(keeping(segmentMs, steadyParts(runs, segmentMs)), (part) => part.lead);
  return lead === null ? undefined : Math.max(2, Math.round(lead));
}
