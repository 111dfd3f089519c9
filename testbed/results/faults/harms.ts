// The waits by which a fault can harm a viewer. docs/reference/faults.md gives the method.
import { ensure } from '../../../model/collections.js';
import { quantileOfSorted } from '../../../model/statistics.js';
import type { SessionRecord } from '../session.js';

/** A start is slow beyond this multiple of the usual, plus a margin for ordinary queueing. */
const SLOW_FACTOR = 1.5;
export const SLOW_MARGIN_MS = 20;

/** A time for which one viewer waited. */
export interface Wait {
  session: SessionRecord;
  fromMs: number;
  toMs: number;
}

/** A measured viewer's wait for its first segment. */
export interface Start extends Wait {
  /** Starts are alike if they have one community and one source. */
  kind: string;
  hasFailed: boolean;
  isDelayed: boolean;
}

export function lengthMs({ fromMs, toMs }: Wait): number {
  return toMs - fromMs;
}

export function isFarLonger(waitMs: number, usualMs: number): boolean {
  return waitMs > SLOW_FACTOR * usualMs + SLOW_MARGIN_MS;
}

/** Undefined for a viewer from the warm-up, and for one who is still waiting. */
export function startOf(session: SessionRecord, delayedAfterMs: number): Start | undefined {
  const { arrival, startMs, gaveUpMs, community = '', prefixFrom = '' } = session;
  const toMs = startMs ?? gaveUpMs;
  if (!arrival || toMs === undefined) return undefined;
  const hasFailed = startMs === undefined;
  return {
    session,
    fromMs: arrival.atMs,
    toMs,
    kind: `${community} ${prefixFrom}`,
    hasFailed,
    isDelayed: hasFailed || toMs - arrival.atMs > delayedAfterMs,
  };
}

/** One that has not ended by `endMs` lasts until then. */
export function stallsOf(session: SessionRecord, endMs: number): Wait[] {
  return session.stalls
    .filter(({ fromMs }) => fromMs < endMs)
    .map(({ fromMs, toMs = endMs }) => ({ session, fromMs, toMs: Math.min(toMs, endMs) }));
}

/** For a viewer who did not leave by choice: the wait that ended so, or the moment. */
export function lossOf(session: SessionRecord): Wait | undefined {
  const { gaveUpMs, endedBy = 'finished', arrival, startMs, stalls, playback } = session;
  const toMs = gaveUpMs ?? (endedBy === 'finished' ? undefined : playback?.leftMs);
  if (toMs === undefined) return undefined;
  const stall = stalls.findLast((one) => one.toMs === toMs);
  const fromMs = arrival && startMs === undefined ? arrival.atMs : (stall?.fromMs ?? toMs);
  return { session, fromMs, toMs };
}

export function viewersOf(waits: readonly Wait[]): number {
  return new Set(waits.map(({ session }) => session.id)).size;
}

/**
 * When the last of a fault's harms was over. A grave one counts if it follows the one before within
 * `graveGapMs`, and a start that was merely slow within `slowGapMs`: a cold cache has those for long.
 */
export function recoveredMsOf(
  harms: readonly Wait[],
  endMs: number,
  { graveGapMs, slowGapMs }: { graveGapMs: number; slowGapMs: number },
): number {
  let recoveredMs = endMs;
  for (const harm of harms.toSorted((a, b) => a.fromMs - b.fromMs)) {
    const gapMs = 'hasFailed' in harm && !harm.hasFailed ? slowGapMs : graveGapMs;
    if (harm.fromMs < recoveredMs + gapMs) recoveredMs = Math.max(recoveredMs, harm.toMs);
  }
  return recoveredMs;
}

/** What a fault cost, by one of the two methods. Null stands for unknown. */
export interface Cost {
  viewersAffected: number | null;
  extraViewersLost: number | null;
  extraDelayedStarts: number | null;
  extraStallMs: number | null;
  /** Its harms, and when they were over. */
  harms: Wait[];
  recoveredMs: number | null;
}

function lengthsByKind(starts: Start[], quantile: number): [string, number][] {
  const lengths = new Map<string, number[]>();
  for (const start of starts) {
    if (!start.hasFailed) ensure(lengths, start.kind, () => []).push(lengthMs(start));
  }
  return [...lengths].map(([kind, values]) => [
    kind,
    quantileOfSorted(Float64Array.from(values).sort(), quantile)!,
  ]);
}

/** The usual start is the median of the quiet ones of its kind, or the fastest if none was quiet. */
export function slownessTest(all: Start[], quiet: Start[]): (start: Start) => boolean {
  const usualMs = new Map([...lengthsByKind(all, 0), ...lengthsByKind(quiet, 0.5)]);
  return (start) => start.hasFailed || isFarLonger(lengthMs(start), usualMs.get(start.kind) ?? 0);
}
