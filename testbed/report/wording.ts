import { MBPS_PER_BYTE_PER_MS, formatBandwidth } from '../../topology/format.js';
import { viewerFigures } from '../results/figure-table.js';
import { formatIn, numberAt } from '../results/figures.js';
import { NO_SOURCE, type FaultResult, type ViewerFigures } from '../results/result.js';
import type { Figure } from '../results/values.js';
import { colourOf, FAULT_COLOUR } from './charts/style.js';

/** These keep their colours from one report to the next. */
const USUAL_SOURCES = ['local', 'origin', 'sibling', 'parent'];

export function shown(figure: Figure | undefined, format: (value: number) => string): string {
  return figure === null || figure === undefined ? '–' : format(figure);
}

/** A fault's cost is null where it cannot be told from chance, and below 0 where the twin fared worse. */
export function costText(cost: Figure | undefined, format: (value: number) => string): string {
  if (cost === null || cost === undefined) return cost === null ? 'unknown' : '–';
  return cost < 0 ? `−${format(-cost)}` : format(cost);
}

/** The figures of quality, as columns. */
export function qualityColumns(
  show = shown,
): { label: string; cellOf(figures: ViewerFigures): string }[] {
  return viewerFigures()
    .filter(([, { shownIn }]) => shownIn === 'quality')
    .map(([key, entry]) => ({
      label: entry.label ?? entry.title,
      cellOf: (figures) => show(numberAt(figures, key), formatIn(entry)),
    }));
}

export function formatMbps(mbps: number): string {
  return formatBandwidth(mbps / MBPS_PER_BYTE_PER_MS);
}

export function timeUnitOf(endMs: number): [name: string, sizeMs: number] {
  if (endMs > 6 * 3_600_000) return ['h', 3_600_000];
  return endMs > 1_200_000 ? ['min', 60_000] : ['s', 1000];
}

/** The same from either end. The dashboard finds a link in the drawing by it. */
export function nameOfLink(ends: readonly string[]): string {
  return ends.toSorted().join(' – ');
}

export function nameOfFault({ kind, target }: FaultResult): string {
  return `${kind} ${target}`;
}

/** Where prefixes came from, with the origin last, each with its colour. */
export function colouredSources(names: string[]): { name: string; colour: string }[] {
  const known = [...new Set([...USUAL_SOURCES, ...names.toSorted()])];
  return [...known.filter((name) => name !== 'origin'), 'origin']
    .filter((name) => names.includes(name))
    .map((name) => ({
      name,
      colour: name === NO_SOURCE ? FAULT_COLOUR : colourOf(known.indexOf(name)),
    }));
}
