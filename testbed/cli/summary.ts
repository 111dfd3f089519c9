import { formatBytes, formatCount, formatDuration, formatShare } from '../../topology/format.js';
import type { Table } from '../report/charts/chart.js';
import { groupTable } from '../report/panels/groups.js';
import { serverTable } from '../report/servers.js';
import { costText } from '../report/wording.js';
import { viewerFigures } from '../results/figure-table.js';
import {
  boundsAt,
  formatIn,
  furtherFigures,
  hasAdaptiveViewers,
  lossesOf,
  measuredText,
  numberAt,
} from '../results/figures.js';
import { viewerRows } from '../results/groups.js';
import type { FaultResult, Result, ViewerFigures } from '../results/result.js';
import type { Figure } from '../results/values.js';
import { printable, table } from '../system/table.js';
import { sharingSummary } from './sharing-summary.js';

function shown(figure: Figure | undefined, format: (value: number) => string): string {
  return figure === null || figure === undefined ? '-' : format(figure);
}

interface Column {
  /** On two lines. */
  heading: [string, string];
  path: string[];
  format: (value: number) => string;
}

/** A capital that only begins a label goes. */
const inLowerCase = (label: string): string =>
  label.replace(/^[A-Z](?=[^A-Z]*$)/, (first) => first.toLowerCase());

function viewerColumns(): Column[] {
  return viewerFigures().flatMap(([key, entry]): Column[] => {
    if (entry.shownIn !== 'viewers') return [];
    const words = inLowerCase(entry.label ?? entry.title).split(' ');
    if (entry.addsUp.as !== 'percentiles') {
      const heading: Column['heading'] = [words.slice(0, -1).join(' '), words.at(-1)!];
      return [{ heading, path: [key], format: formatIn(entry) }];
    }
    const above = [words.join(' '), `(${entry.unit})`, ''];
    return ['p50', 'p95', 'p99'].map((percentile, at) => ({
      heading: [above[at]!, percentile],
      path: [key, percentile],
      format: (value) => value.toFixed(1),
    }));
  });
}

function cellsOf(figures: ViewerFigures, columns: Column[]): string[] {
  return columns.map(({ path, format }) => shown(numberAt(figures, ...path), format));
}

/** The ends of the totals' confidence intervals. One that too few viewers leave open is a question mark. */
function boundRows(result: Result, columns: Column[]): string[][] {
  const bounds = columns.map(({ path }) => boundsAt(result, ['totals', ...path].join('.')));
  if (!bounds.some((one) => one && one.low !== null)) return [];
  const row = (end: 'low' | 'high'): string[] =>
    bounds.map((one, at) => (one ? (one[end] === null ? '?' : columns[at]!.format(one[end])) : ''));
  return [
    ['95% from', ...row('low')],
    ['      to', ...row('high')],
  ];
}

function viewerTable(result: Result): string {
  const columns = viewerColumns();
  const kinds = Object.entries(result.byAccess ?? {});
  const rows = [
    ...viewerRows(result),
    ['(all)', result.totals] as const,
    ...(kinds.length > 1 ? kinds.map(([kind, figures]) => [`(on ${kind})`, figures] as const) : []),
  ];
  return table([
    ['', ...columns.map(({ heading }) => heading[0])],
    ['community', ...columns.map(({ heading }) => heading[1])],
    ...rows.map(([name, figures]) => [name, ...cellsOf(figures, columns)]),
    ...boundRows(result, columns),
  ]);
}

function tableIfAny({ columns, rows }: Table, textColumns: number): string[] {
  const header = columns.map((column) => column.toLowerCase());
  return rows.length > 0
    ? [table([header, ...rows.map((row) => row.map(String))], textColumns)]
    : [];
}

function qualityTable(result: Result): string {
  const columns = viewerFigures().flatMap(([key, entry]): Column[] =>
    entry.shownIn === 'quality'
      ? [
          {
            heading: ['', inLowerCase(entry.label ?? entry.title)],
            path: [key],
            format: formatIn(entry),
          },
        ]
      : [],
  );
  const rows = [...viewerRows(result), ['(all)', result.totals] as const];
  return table([
    ['community', ...columns.map(({ heading }) => heading[1])],
    ...rows.map(([name, figures]) => [name, ...cellsOf(figures, columns)]),
    ...boundRows(result, columns),
  ]);
}

/** The table of quality has the rebuffering of adaptive viewers. */
function trafficLines(result: Result): string[] {
  const { originBytes, originOffload, stallMs, rebufferRatio } = result.totals;
  const lines = [
    originBytes !== null &&
      `Origin traffic: ${formatBytes(originBytes)}, an offload of ${shown(originOffload, formatShare)}`,
    Boolean(stallMs) &&
      !hasAdaptiveViewers(result) &&
      `Rebuffering: ${shown(rebufferRatio, formatShare)}, or ${shown(stallMs, formatDuration)} in all`,
  ].filter((line) => line !== false);
  return lines.length > 0 ? [lines.join('\n')] : [];
}

function furtherLines(result: Result): string[] {
  return furtherFigures(result).map(
    ({ label, value, p95 }) => `${label}: ${value}${p95 ? ` at the median, ${p95} at p95` : ''}`,
  );
}

const MAX_FAULTS_SHOWN = 20;

function faultTable(faults: FaultResult[]): string {
  const rows = faults
    .slice(0, MAX_FAULTS_SHOWN)
    .map((fault) => [
      fault.id,
      `${fault.kind} ${fault.target}`,
      formatDuration(fault.atMs),
      shown(fault.endMs, formatDuration),
      ...[fault.viewersAffected, fault.extraViewersLost, fault.extraDelayedStarts].map((count) =>
        costText(count, formatCount),
      ),
      costText(fault.extraStallMs, formatDuration),
      shown(fault.recoveryMs, formatDuration),
    ]);
  const header = [
    'id',
    'fault',
    'from',
    'to',
    'viewers hit',
    'lost',
    'extra delayed',
    'extra stalled',
    'recovery',
  ];
  const more = faults.length > rows.length ? `\n… and ${faults.length - rows.length} more` : '';
  const method =
    faults[0]?.baseline === 'quiet' ? '\nEstimated from the quiet parts of this run.' : '';
  return table([header, ...rows], 2) + more + method;
}

function verdictLines({ fidelity, expect, totals }: Result): string[] {
  const losses = lossesOf(totals);
  const { verdict, latenessMs, reasons } = fidelity;
  const excused = fidelity.excusedShare ? `; ${formatShare(fidelity.excusedShare)} excused` : '';
  const lateness = latenessMs?.max
    ? ` (lateness p50 ${latenessMs.p50} ms, p99 ${latenessMs.p99} ms${excused})`
    : '';
  return [
    `Fidelity: ${verdict}${lateness}`,
    ...(losses === undefined ? [] : [`  This verdict is about timing. ${losses}`]),
    ...[...new Set([...reasons, ...(fidelity.hosts?.warnings ?? [])])].map((line) => `  ${line}`),
    ...expect.map((outcome) =>
      printable(
        `Expected ${outcome.condition}: ${outcome.passed ? 'met' : 'NOT MET'} (${measuredText(outcome)})`,
      ),
    ),
  ];
}

/** What a person wants to see when a run ends. */
export function summarise(result: Result): string {
  const { name, engine, seed, measuredMs, faults } = result;
  return [
    `${printable(name)} on ${engine}, seed ${seed}: ${formatDuration(measuredMs)} measured`,
    viewerTable(result),
    ...(hasAdaptiveViewers(result) ? [qualityTable(result)] : []),
    ...trafficLines(result),
    ...furtherLines(result),
    ...tableIfAny(groupTable(result), 2),
    ...tableIfAny(serverTable(result), 1),
    ...(faults.length > 0 ? [faultTable(faults)] : []),
    ...sharingSummary(result),
    ...(result.caveats ?? []).map((caveat) => `Note: ${caveat}`),
    verdictLines(result).join('\n'),
  ].join('\n\n');
}
