// Most figures leave out the viewers who were lost, so a run could look better for losing them.
import {
  evaluate,
  splitPath,
  valueAt,
  type Expectation,
  type ExpectationOutcome,
} from '../../topology/expectations.js';
import { allFigures, type FigureEntry, type Losses } from './figure-table.js';
import { numberAt } from './figures.js';
import type { Result, ViewerFigures } from './result.js';
import { QUANTILES, type Figure, type Percentiles } from './values.js';

/** Older runs have no `lostRatio`. */
export function lostShareOf({ lostRatio, failed, abandoned, requests }: ViewerFigures): number {
  return lostRatio ?? Math.min(1, (failed + (abandoned ?? 0)) / Math.max(1, requests));
}

/** The viewers of whom a path is a figure, with its entry in the table. */
function locate(
  result: Result,
  path: string[],
): { viewers: ViewerFigures; entry: FigureEntry; key: string; percentile?: string } | undefined {
  const depth = path[0] === 'totals' ? 1 : 2;
  const viewers = valueAt(result, path.slice(0, depth)) as ViewerFigures | undefined;
  const [key = '', percentile] = path.slice(depth);
  const entry = allFigures().find(([name]) => name === key)?.[1];
  return entry && viewers?.byPrefixFrom ? { viewers, entry, key, percentile } : undefined;
}

/** A figure with the lost viewers counted at their worst. It is Infinity for a percentile that falls among them. */
export function withLostViewers(result: Result, path: string[]): Figure {
  const value = numberAt(result, ...path);
  const place = locate(result, path);
  if (value === null || !place) return value;
  const { viewers, entry, key, percentile } = place;
  const { failed, requests } = viewers;
  const losses: Losses = {
    failed,
    failedShare: failed / Math.max(1, requests),
    lostShare: lostShareOf(viewers),
    delayedAfterMs: result.delayedAfterMs,
  };
  if (percentile === undefined || !entry.better) return entry.withLost?.(value, losses) ?? value;
  if (losses.failedShare > 1 - QUANTILES[percentile as keyof Percentiles] + 1e-12) return Infinity;
  return key === 'startupMs' ? (numberAt(viewers.startupOfAllMs, percentile) ?? value) : value;
}

/** A condition that asks for a good value must also hold with the lost viewers counted. */
export function judge(expectation: Expectation, result: Result): ExpectationOutcome {
  const outcome = evaluate(expectation, result);
  const { operator, expected } = expectation;
  if (!outcome.passed || typeof expected !== 'number') return outcome;
  const strict = evaluate(expectation, result, (path) => {
    const isLower = locate(result, path)?.entry.better === 'lower';
    const asksGood =
      operator.startsWith(isLower ? '<' : '>') ||
      (operator === '==' && expected === Number(!isLower));
    return asksGood ? withLostViewers(result, path) : numberAt(result, ...path);
  });
  if (strict.passed) return outcome;
  const worst = Number(strict.measured);
  return { ...outcome, passed: false, withLostViewers: Number.isFinite(worst) ? worst : null };
}

/** How a figure differs between two runs, as measured and with their lost viewers counted. */
export interface Gap {
  measured: number;
  withLost: number;
}

export function gapOf(a: Result, b: Result, figure: string): Gap {
  const path = splitPath(figure);
  return {
    measured: Number(numberAt(b, ...path)) - Number(numberAt(a, ...path)),
    withLost: Number(withLostViewers(b, path)) - Number(withLostViewers(a, path)),
  };
}

/** Whether the run that looks better does so only because of the viewers that it lost. */
export function isFlattered({ measured, withLost }: Gap): boolean {
  return measured !== 0 && Math.sign(withLost) !== Math.sign(measured);
}
