import { addTo, ensure } from '../../../model/collections.js';
import { estimateMean, type Estimate } from '../../../model/confidence.js';
import type { Table } from '../../report/charts/chart.js';
import { formatFigure, isRoleTotal, pathsShownIn, titleOf } from '../../results/figures.js';
import { csvText, type CsvCell } from '../../system/csv.js';
import type { Cell } from './plan.js';
import { figureOf, pathOf, type Reading, type Sweep } from './sweep.js';

const LOST = 'totals.lostRatio';
const USUAL_FIGURES = [
  'totals.byteHitRatio',
  'totals.prefixMissRatio',
  'totals.delayedStartRatio',
  'totals.startupMs.p50',
  'totals.startupMs.p95',
  'totals.stalls',
  'totals.segmentReplacements',
  'totals.originBytes',
];

/** One figure of one cell, over its seeds. */
export interface CellEstimate extends Estimate {
  runs: number;
  invalidRuns: number;
  /** Of a difference: it is a gain only because more viewers were lost, and so has no interval. */
  isBySurvivors?: boolean;
}

export interface CellSummary extends Cell {
  /** In the order of the seeds. */
  readings: Reading[];
  /** By path. */
  estimates: Map<string, CellEstimate>;
}

export interface Summary {
  /** The names of the variations. */
  varied: string[];
  cells: CellSummary[];
  /** Every figure that some run measured. */
  figures: string[];
  /** Those of them to show and plot. */
  headlines: string[];
  /** How many of those a table must show: the ones asked for, those of `expect`, and the viewers lost. */
  essentials: number;
}

/** Invalid runs stay in: they tend to be the overloaded ones, and a mean without them would flatter. */
function estimatesOf(readings: Reading[], figures: string[]): Map<string, CellEstimate> {
  const estimates = new Map<string, CellEstimate>();
  for (const path of figures) {
    const measured = readings.filter((reading) => reading.figures.has(path));
    if (measured.length === 0) continue;
    estimates.set(path, {
      runs: measured.length,
      invalidRuns: measured.filter(({ status }) => status === 'invalid').length,
      ...estimateMean(measured.map((reading) => reading.figures.get(path)!)),
    });
  }
  return estimates;
}

export function summariseSweep({ plan, readings }: Sweep): Summary {
  const inOrder = plan.trials.flatMap((trial) => readings.get(trial) ?? []);
  const figures = [...new Set(inOrder.flatMap((reading) => [...reading.figures.keys()]))];
  const byCell = new Map<Cell, Reading[]>();
  for (const reading of inOrder) ensure(byCell, reading.trial.cell, () => []).push(reading);
  const rates = new Set(
    inOrder.flatMap((reading) => reading.figures.get('totals.meanBitrateKbps') ?? []),
  );
  const varies =
    rates.size > 1 ||
    inOrder.some(({ figures: own }) =>
      ['totals.switches', 'totals.stalls'].some((path) => own.get(path)),
    );
  const chosen =
    plan.figures.length > 0
      ? plan.figures
      : [
          ...USUAL_FIGURES,
          ...pathsShownIn(undefined).filter((path) =>
            inOrder.some((reading) => reading.figures.get(path)),
          ),
          ...(varies ? pathsShownIn('quality') : []),
          ...figures.filter(isRoleTotal),
        ];
  // These come first, since a terminal has room for few.
  const expected = plan.sample.world.scenario.expect.map(({ text }) => figureOf(text));
  const lost = inOrder.some((reading) => reading.figures.get(LOST)) ? [LOST] : [];
  return {
    varied: plan.variations.map(({ name }) => name),
    cells: plan.cells.map((cell) => {
      const own = byCell.get(cell) ?? [];
      return { ...cell, readings: own, estimates: estimatesOf(own, figures) };
    }),
    figures,
    essentials: new Set(
      [...plan.figures, ...expected, ...lost].filter((path) => figures.includes(path)),
    ).size,
    headlines: [...new Set([...plan.figures, ...expected, ...lost, ...chosen])].filter((path) =>
      figures.includes(path),
    ),
  };
}

/** By host, in the order of their names: how many runs its agent did. */
export function runsByAgent({ readings }: Sweep): Map<string, number> {
  const counts = new Map<string, number>();
  const hosts = [...readings.values()].flatMap(({ agent }) => agent ?? []);
  for (const host of hosts.sort()) addTo(counts, host, 1);
  return counts;
}

/** A row for each run. Only a spread sweep has the column `agent`. */
export function runsCsv({ varied, cells, figures }: Summary, sweep: Sweep): string {
  const { plan } = sweep;
  const isSpread = runsByAgent(sweep).size > 0;
  const ifSpread = (cell: CsvCell): CsvCell[] => (isSpread ? [cell] : []);
  const blanks = figures.map(() => null);
  const rowsOf = ({ values, readings, refusal }: CellSummary): CsvCell[][] =>
    refusal !== undefined
      ? plan.seeds.map((seed) => [
          ...values,
          seed,
          'failed',
          ...blanks,
          null,
          refusal,
          ...ifSpread(null),
        ])
      : readings.map((reading) => [
          ...values,
          reading.trial.seed,
          reading.status,
          ...figures.map((path) => reading.figures.get(path)),
          pathOf(reading.trial),
          reading.reason,
          ...ifSpread(reading.agent),
        ]);
  const header = [
    ...varied,
    'seed',
    'status',
    ...figures,
    'folder',
    'reason',
    ...ifSpread('agent'),
  ];
  return csvText([header, ...cells.flatMap(rowsOf)]);
}

/** A row for each figure of each cell. */
export function summaryCsv({ varied, cells }: Summary): string {
  const rows = cells.flatMap(({ values, estimates }) =>
    [...estimates].map(([path, { mean, low, high, runs, invalidRuns }]) => [
      ...values,
      ...[path, mean, low, high, runs, invalidRuns],
    ]),
  );
  return csvText([[...varied, 'figure', 'mean', 'low', 'high', 'runs', 'invalidRuns'], ...rows]);
}

export function estimateText(
  estimate: (Estimate & Pick<CellEstimate, 'isBySurvivors'>) | undefined,
): string {
  if (!estimate) return '-';
  const { mean, high, isBySurvivors } = estimate;
  if (isBySurvivors) return `${formatFigure(mean)}, by losing viewers`;
  if (high === undefined) return formatFigure(mean);
  // Equal samples can leave a margin that is only the rounding of their sum.
  const margin = high - mean < 1e-12 * Math.abs(mean) ? 0 : high - mean;
  return `${formatFigure(mean)} ± ${formatFigure(Number(margin.toPrecision(2)))}`;
}

/** A row for each cell, for people to read. */
export function summaryTable({ varied, cells }: Summary, figures: string[]): Table {
  const hasConditions = cells.some(({ readings }) => readings.some(({ passed }) => passed?.length));
  const metIn = (readings: Reading[]): string =>
    `${readings.filter(({ passed }) => passed?.every(Boolean)).length} of ${readings.length}`;
  return {
    kind: 'table',
    title: 'Means, with the half-width of the 95% confidence interval',
    columns: [...varied, 'Runs', ...(hasConditions ? ['Expect met'] : []), ...figures.map(titleOf)],
    rows: cells.map(({ values, readings, estimates }) => [
      ...values,
      readings.filter(({ status }) => status !== 'failed').length,
      ...(hasConditions ? [metIn(readings)] : []),
      ...figures.map((path) => estimateText(estimates.get(path))),
    ]),
  };
}

/** A line that names a run and says what went wrong in it. */
export function troubleText({ trial, status, reason }: Reading): string {
  return `${trial.cell.label} seed=${trial.seed}: ${status}. ${reason.replaceAll('\n', ' ')}`.trim();
}

/** The first problem is enough to say why; runs.csv has them all. */
export function refusalText({ label, refusal = '' }: Cell): string {
  return `${label}: failed. ${refusal.split('\n')[0]!}`;
}

export function troublesOf({ cells }: Summary): string[] {
  return cells.flatMap((cell) =>
    cell.refusal !== undefined
      ? [refusalText(cell)]
      : cell.readings.filter(({ status }) => status !== 'done').map(troubleText),
  );
}
