// Ways to compare, word and draw what proxies cache.
import { unitsOfSets } from '../../../../model/skyscraper/layout.js';
import { objectsHeld, type Contents } from '../../../../model/skyscraper/system.js';
import { sum } from '../../../../model/statistics.js';
import type { Chart } from '../../../report/charts/chart.js';
import { LAYOUT } from './systems.js';

export const LEADING = 1;
export const WHOLE = 2;

/** Two caches count as nearly the same when they have this share of their bytes in common. */
export const NEARLY_ALL = 0.9;

export const storageOf = (contents: Contents): number =>
  sum(contents.map((sets) => unitsOfSets(LAYOUT, sets)));

export const countOf = (contents: Contents, sets: number): number =>
  contents.filter((held) => held === sets).length;

/** The share of the larger cache that the other holds too. */
export function overlap(a: Contents, b: Contents): number {
  const common = storageOf(a.map((sets, object) => Math.min(sets, b[object]!)));
  return common / Math.max(storageOf(a), storageOf(b));
}

export const areSame = (a: Contents, b: Contents): boolean => String(a) === String(b);

/** The mean rank, from 1, of the objects that are held whole. */
export function meanWholeRank(contents: Contents): number {
  const ranks = contents.flatMap((sets, object) => (sets === WHOLE ? object + 1 : []));
  return sum(ranks) / ranks.length;
}

export const wholeOf = (contents: Contents): string => `whole ${objectsHeld(contents, WHOLE)}`;

export function contentsChart(title: string, series: Record<string, Contents>): Chart {
  return {
    kind: 'lines',
    title,
    x: { label: 'Object, most popular first' },
    y: { label: 'Cached (%)' },
    series: Object.entries(series).map(([name, contents]) => ({
      name,
      points: contents.flatMap((sets, object) => {
        const y = (100 * unitsOfSets(LAYOUT, sets)) / LAYOUT.units;
        // Two points an object draw it as a step.
        return [0.5, 1.5].map((edge) => ({ x: object + edge, y }));
      }),
    })),
  };
}
