// When viewers waited longer than they would have without faults. docs/reference/faults.md gives the method.
import { ensure } from '../../model/collections.js';
import { quantileOfSorted } from '../../model/statistics.js';
import { stallMsOf, type SessionRecord } from './session.js';

/** A start is slow beyond this multiple of the usual, plus a margin for ordinary queueing. */
const SLOW_FACTOR = 1.5;
const SLOW_MARGIN_MS = 20;

/** A time for which one viewer waited. */
export interface Wait {
  viewer: string;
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
  const { id, arrival, startMs, gaveUpMs, community = '', prefixFrom = '' } = session;
  const toMs = startMs ?? gaveUpMs;
  if (!arrival || toMs === undefined) return undefined;
  const hasFailed = startMs === undefined;
  return {
    viewer: id,
    fromMs: arrival.atMs,
    toMs,
    kind: `${community} ${prefixFrom}`,
    hasFailed,
    isDelayed: hasFailed || toMs - arrival.atMs > delayedAfterMs,
  };
}

export function stallsOf({ id, stalls }: SessionRecord): Wait[] {
  return stalls.map(({ fromMs, toMs = Infinity }) => ({ viewer: id, fromMs, toMs }));
}

/** What one viewer suffered beyond what it did in the twin run. */
export function harmsBeyondTwin(
  session: SessionRecord,
  twin: SessionRecord,
  delayedAfterMs: number,
  endMs: number,
): Wait[] {
  const [start, usual] = [startOf(session, delayedAfterMs), startOf(twin, delayedAfterMs)];
  const isWorse =
    start &&
    usual &&
    !usual.hasFailed &&
    (start.hasFailed ||
      (start.isDelayed && !usual.isDelayed) ||
      isFarLonger(lengthMs(start), lengthMs(usual)));
  const usualStalls = stallsOf(twin);
  const isNew = ({ fromMs, toMs }: Wait): boolean =>
    !usualStalls.some(
      (other) => other.fromMs - SLOW_MARGIN_MS <= fromMs && toMs <= other.toMs + SLOW_MARGIN_MS,
    );
  // Stalls that have only moved are no harm.
  const stalledMore = stallMsOf(session, endMs) > stallMsOf(twin, endMs);
  return [...(isWorse ? [start] : []), ...(stalledMore ? stallsOf(session).filter(isNew) : [])];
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
