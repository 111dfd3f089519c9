import { ensure } from '../../../model/collections.js';
import type { Axis, Chart, Point } from '../../report/charts/chart.js';
import { titleOf } from '../../results/figures.js';
import { relabelled, type Labels } from './labels.js';
import type { CellSummary, Summary } from './summary.js';
import { asQuantities } from './variation.js';

/** More curves than this cannot be told apart. */
const MAX_SERIES = 6;
const LOG_FROM_RATIO = 50;

interface Abscissa {
  kind: Chart['kind'];
  axis: Axis;
  /** By value. */
  places: Map<string, Point['x']>;
}

function abscissaOf(name: string, values: string[], labels: Labels): Abscissa {
  const quantities = values.length > 1 ? asQuantities(values) : undefined;
  const label = labels.get(name);
  const places = new Map(
    values.map((value, i) => [
      value,
      quantities?.numbers[i] ?? labels.get(`${name}=${value}`) ?? value,
    ]),
  );
  if (!quantities) return { kind: 'bars', axis: { label: label ?? name }, places };
  const { unit, numbers } = quantities;
  const least = Math.min(...numbers);
  const log = least > 0 && Math.max(...numbers) >= LOG_FROM_RATIO * least;
  return {
    kind: 'lines',
    axis: { label: relabelled(unit ? `${name} (${unit})` : name, label), log },
    places,
  };
}

export function settingText(name: string, value: string, labels: Labels): string {
  return (
    labels.get(`${name}=${value}`) ?? `${labels.get(name) ?? name.split('.').at(-1)!}=${value}`
  );
}

function groupBy(
  cells: CellSummary[],
  keyOf: (cell: CellSummary) => string,
): [string, CellSummary[]][] {
  const groups = new Map<string, CellSummary[]>();
  for (const cell of cells) ensure(groups, keyOf(cell), () => []).push(cell);
  return [...groups];
}

/**
 * One figure against the first variation, with a curve for each combination of the others. Where
 * that makes too many, the second gives the curves, and each combination of the rest has a chart.
 */
export function chartsOf(
  { varied, cells }: Summary,
  figure: string,
  labels: Labels = new Map(),
): Chart[] {
  if (varied.length === 0) return [];
  const measured = cells.filter(({ estimates }) => estimates.has(figure));
  const firstValues = [...new Set(measured.map(({ values }) => values[0]!))];
  const { kind, axis, places } = abscissaOf(varied[0]!, firstValues, labels);
  const split = measured.length > MAX_SERIES * firstValues.length ? 2 : varied.length;
  const title = relabelled(titleOf(figure), labels.get(figure));
  const pointOf = ({ values, estimates }: CellSummary): Point => {
    const { mean, low, high } = estimates.get(figure)!;
    return { x: places.get(values[0]!)!, y: mean, low, high };
  };
  const pointsOf = (curve: CellSummary[]): Point[] => {
    const points = curve.map(pointOf);
    return kind === 'lines' ? points.sort((a, b) => Number(a.x) - Number(b.x)) : points;
  };
  const settings = ({ values }: CellSummary): string[] =>
    varied.map((name, index) => settingText(name, values[index]!, labels));
  const headingOf = (cell: CellSummary): string =>
    [title, ...settings(cell).slice(split)].join(', ');
  const curveNameOf = (cell: CellSummary): string =>
    settings(cell).slice(1, split).join(', ') || title;
  return groupBy(measured, headingOf).map(([heading, own]) => ({
    kind,
    title: heading,
    isForPrint: true,
    x: axis,
    y: { label: title },
    series: groupBy(own, curveNameOf).map(([name, curve]) => ({ name, points: pointsOf(curve) })),
  }));
}
