// A result's figures by their paths, for whatever sets several runs side by side.
import { isContainer } from '../../topology/container.js';
import { splitPath, valueAt } from '../../topology/expectations.js';
import {
  formatBandwidth,
  formatBytes,
  formatCount,
  formatDuration,
  formatMoney,
  formatShare,
} from '../../topology/format.js';
import { allFigures, type FigureEntry } from './figure-table.js';
import type { Bounds, Result, ViewerFigures } from './result.js';
import type { Figure } from './values.js';

const UNITS: Record<FigureEntry['unit'], { name?: string; format: (value: number) => string }> = {
  count: { format: formatCount },
  share: { format: formatShare },
  ms: { name: 'ms', format: formatDuration },
  kbps: { name: 'kbit/s', format: formatKbps },
  bytes: { name: 'bytes', format: formatBytes },
  money: { format: formatMoney },
  score: { format: formatFigure },
};

/** Those of a figure's percentiles that are worth a column. */
export const USUAL_PERCENTILES = ['p50', 'p95'] as const;

/** The table's entry for a path such as `totals.startupMs.p50`. */
export function entryAt(path: string): FigureEntry | undefined {
  const [section, key] = path.split('.');
  const isTotal = section === 'totals' || section === 'measured';
  return isTotal ? allFigures().find(([name]) => name === key)?.[1] : undefined;
}

/** With the unit. A figure without a title of its own goes by its path, which carries the unit. */
export function titleOf(path: string): string {
  const entry = entryAt(path);
  if (!entry) return path;
  const [section, , percentile] = path.split('.');
  const { name } = UNITS[entry.unit];
  const parts = [
    entry.title,
    percentile,
    section === 'measured' && 'of measured viewers',
    name && `(${name})`,
  ];
  return parts.filter(Boolean).join(' ');
}

export function formatIn({ unit }: FigureEntry): (value: number) => string {
  return UNITS[unit].format;
}

/** The paths of the single figures that are shown in this place, or that have no place of their own. */
export function pathsShownIn(place: FigureEntry['shownIn']): string[] {
  return allFigures().flatMap(([key, { shownIn, addsUp }]) => {
    if (shownIn !== place) return [];
    return addsUp?.as === 'percentiles'
      ? USUAL_PERCENTILES.map((one) => `totals.${key}.${one}`)
      : `totals.${key}`;
  });
}

/** A figure without a place of its own, in a run that has it. `p95` is set if `value` is a median. */
export interface FurtherFigure {
  label: string;
  value: string;
  p95?: string;
}

export function furtherFigures({ totals }: Result): FurtherFigure[] {
  return allFigures().flatMap(([key, entry]) => {
    const value = numberAt(totals, key) ?? numberAt(totals, key, 'p50');
    if (entry.shownIn !== undefined || !value) return [];
    const [format, p95] = [formatIn(entry), numberAt(totals, key, 'p95')];
    return {
      label: entry.label ?? entry.title,
      value: format(value),
      p95: p95 === null ? undefined : format(p95),
    };
  });
}

export function figureAt(result: Result, path: string): Figure {
  return numberAt(result, ...splitPath(path));
}

/** The interval of a path such as `totals.startupMs.p95`, if it has one. */
export function boundsAt({ intervals }: Result, path: string): Bounds | undefined {
  const [section, ...keys] = splitPath(path);
  const bounds = section === 'totals' ? valueAt(intervals, keys) : undefined;
  return isContainer(bounds) && 'low' in bounds
    ? { low: numberAt(bounds, 'low'), high: numberAt(bounds, 'high') }
    : undefined;
}

/** What is said beside "met" or "not met". */
export function measuredText({ measured, withLostViewers }: Result['expect'][number]): string {
  if (measured === null) return 'not measured';
  const text = `measured ${typeof measured === 'number' ? formatFigure(measured) : String(measured)}`;
  if (withLostViewers === undefined) return text;
  const worst = withLostViewers === null ? 'without bound' : formatFigure(withLostViewers);
  return `${text}, but ${worst} with the lost viewers counted`;
}

export function numberAt(root: unknown, ...path: string[]): Figure {
  const value = valueAt(root, path);
  return typeof value === 'number' ? value : null;
}

function numbersBelow(value: unknown, path: string): [string, number][] {
  if (typeof value === 'number') return [[path, value]];
  if (!isContainer(value)) return [];
  return Object.entries(value).flatMap(([key, part]) => numbersBelow(part, `${path}.${key}`));
}

/** Every figure below `totals` that the run measured. */
export function totalsOf(result: Result): Map<string, number> {
  return new Map(numbersBelow(result.totals, 'totals'));
}

/** Whether a role added this figure to the totals. */
export function isRoleTotal(path: string): boolean {
  return path.startsWith('totals.') && !entryAt(path) && !path.startsWith('totals.byPrefixFrom');
}

/** A sentence on the viewers who were lost, if any were. */
export function lossesOf({ abandoned, failed }: ViewerFigures): string | undefined {
  const losses = [
    abandoned ? `${formatCount(abandoned)} abandoned during a stall` : [],
    failed ? `${formatCount(failed)} never started` : [],
  ].flat();
  return losses.length > 0 ? `Viewers were lost: ${losses.join(', and ')}.` : undefined;
}

/** Whether any viewer chose among renditions, without which the figures of quality say little. */
export function hasAdaptiveViewers({ viewerTracks, timeline }: Result): boolean {
  return (viewerTracks?.length ?? 0) > 0 || timeline?.some((step) => step.meanBitrateKbps) === true;
}

export function formatKbps(kbps: number): string {
  return formatBandwidth(kbps / 8);
}

/** Four digits, or a whole number with group separators. */
export function formatFigure(value: number): string {
  return Math.abs(value) >= 1000 ? formatCount(value) : String(Number(value.toPrecision(4)));
}

/** The commonest first. A client that left is among them. */
export function errorsOf(responses: Record<string, number>): [status: string, count: number][] {
  return Object.entries(responses)
    .filter(([status]) => Number(status) >= 400)
    .sort(([, a], [, b]) => b - a);
}
