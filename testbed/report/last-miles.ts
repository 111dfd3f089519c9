// How viewers fared on each kind of last mile.
import { formatCount, formatDuration, formatShare } from '../../topology/format.js';
import type { Result, ViewerFigures } from '../results/result.js';
import type { Figure } from '../results/values.js';
import { tableFigure } from './charts/figures.js';
import type { Content } from './charts/markup.js';
import { section } from './charts/page.js';
import { shown } from './wording.js';

type Column = [string, (figures: ViewerFigures) => Figure | undefined, (value: number) => string];

const COLUMNS: Column[] = [
  ['Requests', ({ requests }) => requests, formatCount],
  ['Byte hits', ({ byteHitRatio }) => byteHitRatio, formatShare],
  ['Median start', ({ startupMs }) => startupMs?.p50, formatDuration],
  ['p95 start', ({ startupMs }) => startupMs?.p95, formatDuration],
  ['Stalls', ({ stalls }) => stalls, formatCount],
  ['Time stalled', ({ stallMs }) => stallMs, formatDuration],
  ['Abandoned', ({ abandoned }) => abandoned, formatCount],
  ['Failed', ({ failed }) => failed, formatCount],
];

export function lastMileSection({ byAccess = {} }: Result): Content {
  const kinds = Object.entries(byAccess);
  if (kinds.length < 2) return false;
  const columns = ['Last mile', ...COLUMNS.map(([title]) => title)];
  const rows = kinds.map(([kind, figures]) => [
    kind,
    ...COLUMNS.map(([, read, format]) => shown(read(figures), format)),
  ]);
  return section(
    'By last mile',
    '',
    tableFigure({ kind: 'table', title: '', columns, rows }, 'full'),
  );
}
