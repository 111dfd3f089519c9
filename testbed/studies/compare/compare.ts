import type { Interval } from '../../../model/confidence.js';
import { formatCount, formatDuration, formatShare } from '../../../topology/format.js';
import { allFigures } from '../../results/figure-table.js';
import { figureAt, isRoleTotal, totalsOf } from '../../results/figures.js';
import { readResult } from '../../results/read-run.js';
import type { Fidelity, Result } from '../../results/result.js';
import { gapOf, isFlattered, lostShareOf } from '../../results/survivors.js';
import { QUANTILES, type Figure, type Percentiles } from '../../results/values.js';
import { Batches, type Weights } from './batches.js';
import { Bootstrap, MIN_REQUESTS } from './bootstrap.js';
import { pairRequests } from './pairs.js';

/** A smaller difference in the share of viewers lost is told only if it turns a figure round. */
const NOTABLE_LOSS = 0.01;
const COMPARED_PERCENTILES = ['p50', 'p95', 'p99'];
/** A row's means have seven digits. */
const ROUNDING_OF_MEANS = 1e-5;
/** Each row's time is rounded to the microsecond. */
const ROUNDING_PER_ROW = 0.001;

export interface ComparedRun extends Pick<Result, 'name' | 'engine' | 'seed' | 'partial'> {
  folder: string;
  requests: number;
  fidelity: Fidelity['verdict'];
}

export interface Difference {
  figure: string;
  a: Figure;
  b: Figure;
  /** B − A */
  difference: Figure;
  /** The ends of its 95% confidence interval. */
  low: Figure;
  high: Figure;
}

export interface Comparison {
  a: ComparedRun;
  b: ComparedRun;
  /** How many requests are in both runs. */
  pairedRequests: number;
  differences: Difference[];
  warnings: string[];
}

interface Side {
  label: 'A' | 'B';
  folder: string;
  result: Result;
  batches: Batches;
}

/** A request that both runs have goes into the same batch of each, so that chance cancels out. */
async function fillBatches(a: Side, b: Side): Promise<number> {
  const shorter = a.batches.requests <= b.batches.requests ? a.batches : b.batches;
  let paired = 0;
  for await (const pair of pairRequests(a.folder, b.folder)) {
    const batch = pair.a && pair.b ? shorter.nextBatch : undefined;
    if (batch !== undefined) paired++;
    if (pair.a) a.batches.add(pair.a, batch);
    if (pair.b) b.batches.add(pair.b, batch);
  }
  return paired;
}

function minus(b: Figure, a: Figure): Figure {
  return a === null || b === null ? null : b - a;
}

function differenceOf(figure: string, a: Figure, b: Figure, interval?: Interval): Difference {
  const difference = minus(b, a);
  if (!interval || difference === null) return { figure, a, b, difference, low: null, high: null };
  // Resamples of a percentile, or of rounded rows, can all fall to one side of the estimate.
  const [low, high] = [Math.min(interval.low, difference), Math.max(interval.high, difference)];
  return { figure, a, b, difference, low, high };
}

/** An interval stands only beside an estimate from the same viewers, for which a figure may need two rows. */
function differencesIn(figure: string, a: Side, b: Side, bootstrap: Bootstrap): Difference[] {
  const [valueA, valueB] = [figureAt(a.result, figure), figureAt(b.result, figure)];
  const [, key = '', percentile = 'p50'] = figure.split('.');
  const hasRows = [a, b].every(({ batches }) => batches.figures.get(key)?.isKnown);
  if (!hasRows || valueA === null || valueB === null) return [differenceOf(figure, valueA, valueB)];
  const { entry } = a.batches.figures.get(key)!;
  const statistic = ({ batches }: Side, weights: Weights): Figure =>
    batches.figures.get(key)!.value(weights, QUANTILES[percentile as keyof Percentiles]);
  const interval = bootstrap.interval((weights) =>
    minus(statistic(b, weights), statistic(a, weights)),
  );
  const ofRows = (side: Side): Figure => statistic(side, Array<number>(bootstrap.batches).fill(1));
  const addsUp = (side: Side, total: number): boolean => {
    const slack =
      entry.addsUp.as === 'ratio'
        ? ROUNDING_OF_MEANS * Math.max(1, Math.abs(total))
        : ROUNDING_PER_ROW * (entry.unit === 'ms' ? side.batches.added : 1);
    return !entry.countsAll || Math.abs(total - (ofRows(side) ?? NaN)) <= slack;
  };
  if (addsUp(a, valueA) && addsUp(b, valueB))
    return [differenceOf(figure, valueA, valueB, interval)];
  return [
    differenceOf(figure, valueA, valueB),
    differenceOf(figure.replace('totals', 'measured'), ofRows(a), ofRows(b), interval),
  ];
}

/** Those of which one way is better. */
function comparedPaths(): string[] {
  return allFigures().flatMap(([key, { better, addsUp }]) => {
    if (!better) return [];
    return addsUp?.as === 'percentiles'
      ? COMPARED_PERCENTILES.map((one) => `totals.${key}.${one}`)
      : `totals.${key}`;
  });
}

function warningsAboutRun({ label, result }: Side): string[] {
  const { fidelity, partial, error, totals } = result;
  return [
    fidelity.verdict === 'invalid' &&
      `Run ${label} is invalid, so its timing cannot be trusted. ${fidelity.reasons.join(' ')}`,
    partial && `Run ${label} is partial: ${error ?? 'it was interrupted.'}`,
    totals.requests < MIN_REQUESTS &&
      `Run ${label} has ${totals.requests} requests, and intervals need ${MIN_REQUESTS}.`,
  ].filter((warning) => warning !== false);
}

function warningsAboutBoth(a: Result, b: Result, paired: number): string[] {
  const [countA, countB] = [a.totals.requests, b.totals.requests];
  const replayed = [a, b].filter(({ engine }) => engine === 'replay');
  return [
    a.seed !== b.seed &&
      'The seeds differ, and the intervals do not cover what a seed changes in the catalogue and ' +
        'its ranking. Use one seed for both runs, or "streambed sweep --seeds 5".',
    a.seed === b.seed &&
      paired < Math.max(countA, countB) &&
      `The workloads differ: ${formatCount(countA - paired)} requests are only in A, and ` +
        `${formatCount(countB - paired)} only in B. The figures count them too.`,
    ...(replayed.length === 1 ? (replayed[0]!.caveats ?? []) : []),
    a.delayedAfterMs !== b.delayedAfterMs &&
      `A start counts as delayed after ${formatDuration(a.delayedAfterMs)} in A, and after ` +
        `${formatDuration(b.delayedAfterMs)} in B.`,
  ].filter((warning) => warning !== false);
}

/** Such a difference gets no interval, and so is never called significant. */
function isBySurvivors({ figure }: Difference, [a, b]: readonly [Result, Result]): boolean {
  const [lostA, lostB] = [lostShareOf(a.totals), lostShareOf(b.totals)];
  return lostA !== lostB && isFlattered(gapOf(a, b, figure.replace(/^measured/, 'totals')));
}

function warningsAboutLosses(
  results: readonly [Result, Result],
  flattered: Difference[],
): string[] {
  const [lostA, lostB] = results.map(({ totals }) => lostShareOf(totals)) as [number, number];
  if (Math.abs(lostA - lostB) < NOTABLE_LOSS && flattered.length === 0) return [];
  const figures = [...new Set(flattered.map(({ figure }) => figure.split('.')[1]!))];
  const withheld =
    figures.length > 0
      ? ` These look better only for that, and get no interval: ${figures.join(', ')}.`
      : '';
  return [
    `Run A lost ${formatShare(lostA)} of its viewers, and run B ${formatShare(lostB)}. Most figures leave them out.${withheld}`,
  ];
}

function describe({ folder, result }: Side): ComparedRun {
  const { name, engine, seed, partial, totals, fidelity } = result;
  return {
    folder,
    name,
    engine,
    seed,
    partial,
    requests: totals.requests,
    fidelity: fidelity.verdict,
  };
}

/** Throws `InputError` for a folder that is not a whole run's. */
export async function compareRuns(folderA: string, folderB: string): Promise<Comparison> {
  const results = [readResult(folderA), readResult(folderB)] as const;
  const bootstrap = new Bootstrap(Math.min(...results.map(({ totals }) => totals.requests)));
  const sideOf = (label: Side['label'], folder: string, result: Result): Side => {
    const batches = new Batches(bootstrap.batches, result.totals.requests, result.delayedAfterMs);
    return { label, folder, result, batches };
  };
  const [a, b] = [sideOf('A', folderA, results[0]), sideOf('B', folderB, results[1])];
  const pairedRequests = await fillBatches(a, b);
  const roleTotals = results.flatMap((result) => [...totalsOf(result).keys()]).filter(isRoleTotal);
  const differences = [...new Set([...comparedPaths(), ...roleTotals])]
    .flatMap((figure) => differencesIn(figure, a, b, bootstrap))
    .filter((one) => one.a !== null || one.b !== null);
  const flattered = differences.filter((one) => isBySurvivors(one, results));
  for (const one of flattered) one.low = one.high = null;
  return {
    a: describe(a),
    b: describe(b),
    pairedRequests,
    differences,
    warnings: [
      ...[a, b].flatMap(warningsAboutRun),
      ...warningsAboutBoth(...results, pairedRequests),
      ...warningsAboutLosses(results, flattered),
    ],
  };
}
