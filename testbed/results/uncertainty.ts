// How far the headline figures would move with other viewers. docs/reference/results.md gives the method.
import { quantileInterval, ratioInterval, shareInterval } from '../../model/confidence.js';
import { sum } from '../../model/statistics.js';
import { figuresAt, valueAt, type Expectation } from '../../topology/expectations.js';
import { formatCount } from '../../topology/format.js';
import { each, viewerFigures } from './figure-table.js';
import { boundsAt } from './figures.js';
import type { Bounds, Intervals, RequestRow, Result, ViewerFigures } from './result.js';
import { QUANTILES, roundMean } from './values.js';
import { FigureTally, isMeasurable, type TallySetup } from './viewer-figures.js';

/** Neighbours meet the same caches and queues, so only long stretches of the run are taken as independent. */
const BATCHES = 10;
const PERCENTILES = ['p50', 'p95', 'p99'] as const;

/** The headline ratios, by the tenth of the run in which viewers came. */
export class HeadlineBatches {
  private readonly byKey = new Map<string, FigureTally[]>();
  private readonly byBatch: FigureTally[][];
  private carriedOver = 0;

  constructor(
    setup: TallySetup,
    private readonly arrivalsEndMs: number,
  ) {
    for (const [key, entry] of viewerFigures()) {
      if (!entry.isHeadline || entry.addsUp.as !== 'ratio' || !isMeasurable(entry, setup)) continue;
      const tally = (): FigureTally => new FigureTally(key, entry, setup.delayedAfterMs);
      this.byKey.set(key, Array.from({ length: BATCHES }, tally));
    }
    this.byBatch = Array.from({ length: BATCHES }, (_, batch) =>
      [...this.byKey.values()].map((tallies) => tallies[batch]!),
    );
  }

  add(row: RequestRow): void {
    const batch = Math.floor((BATCHES * row.arrivalMs) / this.arrivalsEndMs) || 0;
    for (const tally of this.byBatch[Math.min(BATCHES - 1, batch)]!) tally.add(row);
  }

  /** Viewers from the warm-up are dealt out in turn. */
  addCarriedOver(row: RequestRow): void {
    for (const tally of this.byBatch[this.carriedOver++ % BATCHES]!)
      if (tally.entry.countsAll) tally.add(row);
  }

  /** In time order, without the batches that have nobody. */
  valuesOf(key: string): number[] {
    return this.byKey.get(key)!.flatMap(({ part, whole }) => (whole > 0 ? part / whole : []));
  }

  intervals(rows: readonly RequestRow[]): Intervals {
    const ratios = [...this.byKey].map(([key, tallies]) => [key, boundsOf(tallies)] as const);
    if (rows.length === 0) return Object.fromEntries(ratios);
    const sorted = Float64Array.from(rows.flatMap(({ startupMs }) => startupMs ?? [])).sort();
    const percentiles = PERCENTILES.map((name) => {
      const { low = null, high = null } = quantileInterval(sorted, QUANTILES[name]);
      return [name, { low, high }] as const;
    });
    return { ...Object.fromEntries(ratios), startupMs: Object.fromEntries(percentiles) };
  }
}

function boundsOf(tallies: FigureTally[]): Bounds {
  const filled = tallies.filter(({ whole }) => whole > 0);
  const interval = ratioInterval(filled);
  if (!interval) return { low: null, high: null };
  const { addsUp, unit } = tallies[0]!.entry;
  const whole = sum(filled.map((tally) => tally.whole));
  // Batches that all have none would give no width at all.
  const isOfRequests = addsUp.as === 'ratio' && addsUp.over === each;
  const least = isOfRequests
    ? shareInterval(sum(filled.map(({ part }) => part)) / whole, whole)
    : interval;
  return {
    low: roundMean(Math.max(0, Math.min(interval.low, least.low))),
    high: roundMean(Math.min(unit === 'share' ? 1 : Infinity, Math.max(interval.high, least.high))),
  };
}

/** With fewer, even the slowest start is below the percentile more often than once in 40 runs. */
function startsNeededFor(percentile: (typeof PERCENTILES)[number]): number {
  return Math.ceil(Math.log(0.025) / Math.log(QUANTILES[percentile]));
}

/** For the p95 that every summary shows, and for each percentile that a condition names. */
function smallSampleCaveats(result: Result, expect: readonly Expectation[]): string[] {
  const named = expect.flatMap(({ path }) => figuresAt(result, path));
  const caveats = [['totals', 'startupMs', 'p95'], ...named].flatMap((path) => {
    const percentile = PERCENTILES.find((name) => name === path.at(-1));
    const viewers = valueAt(result, path.slice(0, -2)) as Partial<ViewerFigures> | undefined;
    const starts = viewers?.started ?? viewers?.requests ?? 0;
    if (!percentile || !viewers?.startupMs || starts >= startsNeededFor(percentile)) return [];
    // Unasked, it is told only if it is simply the slowest of several. Tables show the rest as open intervals.
    const isSlowest = starts > 1 && starts * (1 - QUANTILES[percentile]) < 1 - 1e-9;
    if (!isSlowest && !named.includes(path)) return [];
    return (
      `${path.join('.')} is uncertain: it rests on ${formatCount(starts)} starts, and a ${percentile} ` +
      `needs ${startsNeededFor(percentile)}. Lengthen the run.`
    );
  });
  return [...new Set(caveats)].slice(0, PERCENTILES.length);
}

export function uncertaintyCaveats(result: Result, expect: readonly Expectation[]): string[] {
  const close = expect.filter(({ path, expected }) => {
    const { low = null, high = null } = boundsAt(result, path.join('.')) ?? {};
    return low !== null && high !== null && low < Number(expected) && Number(expected) < high;
  });
  return [
    ...smallSampleCaveats(result, expect),
    ...close.map(
      ({ text }) =>
        `"${text}" could go either way with another seed: its limit lies within the figure’s 95% interval.`,
    ),
  ];
}
