// What each fault cost the viewers, judged against the quiet parts of the same run.
// docs/reference/faults.md gives the method.
import { ensure } from '../../model/collections.js';
import { quantileOfSorted, ratio } from '../../model/statistics.js';
import type { World } from '../../services/world.js';
import { describeTarget, type FaultWindow } from '../../topology/fault-schedule.js';
import type { Measurements } from './measurements.js';
import { roundMs, type FaultResult, type RequestRow } from './result.js';
import { isDelayed } from './viewer-figures.js';

/** A start is slow beyond this multiple of the usual, plus a margin for ordinary queueing. */
const SLOW_FACTOR = 1.5;
const SLOW_MARGIN_MS = 20;

/** A time for which one viewer waited longer than usual. */
interface Harm {
  viewer: string;
  fromMs: number;
  toMs: number;
}

function classOf(row: RequestRow): string {
  return `${row.community} ${row.prefixFrom}`;
}

function startupsByClass(rows: RequestRow[], quantile: number): Map<string, number | null> {
  const startups = new Map<string, number[]>();
  for (const row of rows) {
    if (row.startupMs !== null) ensure(startups, classOf(row), () => []).push(row.startupMs);
  }
  return new Map(
    [...startups].map(([key, values]) => [
      key,
      quantileOfSorted(
        values.sort((a, b) => a - b),
        quantile,
      ),
    ]),
  );
}

function harmsOf(measured: Measurements, rows: RequestRow[], quiet: RequestRow[]): Harm[] {
  const { sessions } = measured.ledger;
  // The usual start is the median of the quiet ones, or the fastest if none was quiet.
  const usual = new Map([...startupsByClass(rows, 0), ...startupsByClass(quiet, 0.5)]);
  const harms: Harm[] = [];
  for (const row of rows) {
    const slowMs = SLOW_FACTOR * (usual.get(classOf(row)) ?? 0) + SLOW_MARGIN_MS;
    if (row.startupMs !== null && row.startupMs <= slowMs) continue;
    const { startMs, gaveUpMs } = sessions.get(row.id)!;
    harms.push({ viewer: row.id, fromMs: row.arrivalMs, toMs: startMs ?? gaveUpMs! });
  }
  for (const { id, stalls } of sessions.values()) {
    for (const { fromMs, toMs = Infinity } of stalls) harms.push({ viewer: id, fromMs, toMs });
  }
  return harms.sort((a, b) => a.fromMs - b.fromMs);
}

export function faultResults(
  world: World,
  faults: readonly FaultWindow[],
  measured: Measurements,
  rows: RequestRow[],
): FaultResult[] {
  if (faults.length === 0) return [];
  const { retryMs } = world.scenario.timeouts;
  const { delayedAfterMs } = world.scenario.run;
  const delayedIn = (some: RequestRow[]): number =>
    some.filter((row) => isDelayed(row, delayedAfterMs)).length;
  const quiet = rows.filter(({ arrivalMs }) =>
    faults.every(({ atMs, endMs }) => arrivalMs < atMs || arrivalMs >= endMs + retryMs),
  );
  const usualDelayedRatio = ratio(delayedIn(quiet), quiet.length);
  const harms = harmsOf(measured, rows, quiet);
  const begun = faults.filter(({ atMs }) => atMs <= measured.elapsedMs);
  return begun.map(({ id, effect, atMs, endMs }) => {
    const nextFaultMs = faults.find((other) => other.atMs > endMs)?.atMs ?? Infinity;
    const viewers = new Set<string>();
    let recoveredMs = endMs;
    for (const { viewer, fromMs, toMs } of harms) {
      // The aftermath ends at the first calm as long as a retry, or when the next fault takes over.
      if (fromMs >= Math.min(recoveredMs + retryMs, nextFaultMs)) break;
      if (toMs <= atMs) continue;
      viewers.add(viewer);
      recoveredMs = Math.max(recoveredMs, toMs);
    }
    const untilMs = Math.min(recoveredMs + retryMs, nextFaultMs);
    const during = rows.filter(({ arrivalMs }) => atMs <= arrivalMs && arrivalMs < untilMs);
    const extra =
      usualDelayedRatio === null ? null : delayedIn(during) - usualDelayedRatio * during.length;
    return {
      id,
      kind: effect.kind,
      target: describeTarget(effect),
      atMs: roundMs(atMs),
      endMs: endMs === Infinity ? null : roundMs(endMs),
      viewersAffected: viewers.size,
      extraDelayedStarts: extra === null ? null : Math.round(extra * 10) / 10,
      recoveryMs: recoveredMs <= measured.elapsedMs ? roundMs(recoveredMs - endMs) : null,
    };
  });
}
