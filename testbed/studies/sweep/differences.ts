// Differences between cells, seed by seed. What a seed does to both cells cancels out.
import { estimateMean } from '../../../model/confidence.js';
import { sum } from '../../../model/statistics.js';
import { InputError } from '../../../topology/input-error.js';
import { isFlattered } from '../../results/survivors.js';
import type { CellEstimate, CellSummary, Summary } from './summary.js';
import type { Variation } from './variation.js';

/** Each cell is set against the one that has this value, and is otherwise the same. */
export interface Baseline {
  /** The place of the variation among all. */
  variation: number;
  value: string;
}

/** By default the first curve, or where there is only one, its first point. */
export function chooseBaseline(variations: Variation[], text?: string): Baseline | undefined {
  if (text === undefined) {
    const variation = [1, 0].find((index) => (variations[index]?.values.length ?? 0) > 1);
    return variation === undefined
      ? undefined
      : { variation, value: variations[variation]!.values[0]! };
  }
  for (const [variation, { name, paths, values }] of variations.entries()) {
    const value = values.find((one) => [name, ...paths].some((path) => text === `${path}=${one}`));
    if (value !== undefined) return { variation, value };
  }
  throw new InputError(
    `--baseline ${text}: Write path=value, with a path and a value of a --vary.`,
  );
}

function pairedEstimate(
  cell: CellSummary,
  base: CellSummary,
  path: string,
): CellEstimate | undefined {
  const bySeed = new Map(base.readings.map((reading) => [reading.trial.seed, reading]));
  const pairs = cell.readings.flatMap((reading) => {
    const other = bySeed.get(reading.trial.seed);
    const [own, usual] = [reading.figures.get(path), other?.figures.get(path)];
    if (own === undefined || usual === undefined) return [];
    return {
      difference: own - usual,
      withLost: (reading.withLost?.get(path) ?? own) - (other!.withLost?.get(path) ?? usual),
      isInvalid: [reading.status, other?.status].includes('invalid'),
    };
  });
  if (pairs.length === 0) return undefined;
  const estimate = estimateMean(pairs.map(({ difference }) => difference));
  const withLost = sum(pairs.map((pair) => pair.withLost));
  const isBySurvivors = isFlattered({ measured: estimate.mean, withLost });
  return {
    runs: pairs.length,
    invalidRuns: pairs.filter(({ isInvalid }) => isInvalid).length,
    ...(isBySurvivors ? { mean: estimate.mean, isBySurvivors } : estimate),
  };
}

/** The summary with each estimate replaced by that of the cell less its baseline. */
export function differencesFrom(summary: Summary, { variation, value }: Baseline): Summary {
  const byValues = new Map(summary.cells.map((cell) => [JSON.stringify(cell.values), cell]));
  const cells = summary.cells.map((cell) => {
    const base = byValues.get(JSON.stringify(cell.values.with(variation, value)))!;
    const estimates = summary.figures.flatMap((path): [string, CellEstimate][] => {
      const estimate = pairedEstimate(cell, base, path);
      return estimate ? [[path, estimate]] : [];
    });
    return { ...cell, estimates: new Map(estimates) };
  });
  return { ...summary, cells };
}
