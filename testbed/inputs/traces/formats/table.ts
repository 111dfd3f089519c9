// CSV, TSV and space-separated tables: finds the delimiter and the header.
import { addTo } from '../../../../model/collections.js';
import type { TraceReading } from '../../../../topology/trace-reading.js';
import { isColumnName } from '../columns.js';
import { DelimitedSplitter } from '../delimited-splitter.js';
import type { FieldNames } from '../fields.js';
import { Block, Row } from '../row.js';
import { vendorOf } from '../vendors.js';
import type { Layout, TextFormat } from './text-format.js';

/** On a tie the earlier wins, since a comma or a space is more often part of a value. */
const DELIMITERS = ['\t', ';', ',', '|', ' '];
const MAX_TITLE_ROWS = 30;
/** From 1995 to 2033 in seconds, or since 2001 in ms, µs or ns; or a date as 14 digits. */
const EPOCH = /^([89]\d{8}|1\d{9}(\d{3}){0,3}|(19|20)\d{12})$/;

interface SampleRow {
  cells: string[];
  /** The last that it takes, counted from 1. */
  line: number;
  isComment: boolean;
}

interface Sample {
  delimiter: string;
  rows: SampleRow[];
  /** The number of cells that most rows have, and the share of rows with more than one. */
  width: number;
  splitShare: number;
}

function splitSample(lines: string[], delimiter: string): Sample {
  const text = lines.map((line) => `${line.replace(/^#+/, '')}\n`).join('');
  const block = new Block(Buffer.byteLength(text));
  const end = block.bytes.write(text);
  const splitter = new DelimitedSplitter(delimiter);
  const row = new Row();
  const rows: SampleRow[] = [];
  for (let start = 0, line = 0; start < end;) {
    start = splitter.split(row, block, start, end, true);
    const isComment = lines[line]!.startsWith('#');
    line += row.lines;
    if (row.fault !== undefined || row.fields === 0) continue;
    rows.push({
      cells: Array.from({ length: row.fields }, (_, i) => row.text(i)),
      line,
      isComment,
    });
  }
  const plain = rows.filter(({ isComment }) => !isComment);
  const counted = plain.length > 1 ? plain : rows;
  const widths = new Map<number, number>();
  for (const { cells } of counted) addTo(widths, cells.length, 1);
  const [width = 1] = [...widths].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { delimiter, rows, width, splitShare: 1 - (widths.get(1) ?? 0) / counted.length };
}

const hasFigure = ({ cells }: Pick<SampleRow, 'cells'>): boolean =>
  cells.some((cell) => /^[+-]?\d/.test(cell));

/** Of the rows near the top that could be one, that with the most known names. */
function findNamedHeader(sample: Sample, reading: TraceReading): SampleRow | undefined {
  const top = sample.rows.slice(0, MAX_TITLE_ROWS);
  const knownNames = ({ cells }: SampleRow): number =>
    cells.filter((cell) => isColumnName(cell, reading)).length;
  // Data begins with two full rows of figures; one alone may be a title with a date.
  const isData = (row?: SampleRow): boolean =>
    row !== undefined &&
    !row.isComment &&
    row.cells.length === sample.width &&
    hasFigure(row) &&
    knownNames(row) < 2;
  const firstData = top.findIndex((row, index) => isData(row) && isData(top[index + 1]));
  const candidates = top
    .slice(0, sample.width === 1 ? 1 : firstData < 0 ? undefined : firstData)
    .filter((row) => row.cells.length >= sample.width && knownNames(row) > Number(hasFigure(row)));
  const score = (row: SampleRow): number => knownNames(row) / row.cells.length;
  return candidates.sort((a, b) => score(b) - score(a))[0];
}

/** A row of words above rows with figures. */
function findUnknownHeader({ rows, width }: Sample): SampleRow | undefined {
  const [first, ...rest] = rows.filter((row) => !row.isComment && row.cells.length >= width);
  const isHeader = width > 1 && first && !hasFigure(first) && rest.slice(0, 3).some(hasFigure);
  return isHeader ? first : undefined;
}

/** The share of rows that it splits, and more if that shows a header. */
function merit(sample: Sample, reading: TraceReading): number {
  if (sample.width === 1) return 0;
  return Math.round(5 * sample.splitShare) + (findNamedHeader(sample, reading) ? 5 : 0);
}

/** Only the customary forms are taken for granted: `id`, `id size`, and `time id size`. */
function customaryColumns({ rows, width }: Sample, reading: TraceReading): FieldNames {
  const full = rows.filter((row) => !row.isComment && row.cells.length === width);
  const mostly = (column: number, form: RegExp): boolean =>
    2 * full.filter(({ cells }) => form.test(cells[column]!)).length > full.length;
  if (width === 1) return { id: ['1'] };
  if (width > 3 || !mostly(width - 1, /^\d+$/) || (mostly(width - 1, EPOCH) && !mostly(0, EPOCH)))
    return {};
  const customary =
    width === 2
      ? !mostly(0, /^\d[\d.:/ TZ+-]*$/) && { id: ['1'], size: ['2'] }
      : mostly(0, /^\d/) && { time: ['1'], id: ['2'], size: ['3'] };
  const agrees = (purpose: 'id' | 'size' | 'time'): boolean =>
    [undefined, 'none', customary && customary[purpose]?.[0]].includes(reading[purpose]);
  return customary && agrees('id') && agrees('size') && agrees('time') ? customary : {};
}

function layoutFrom(
  names: string[],
  sample: string[][],
  delimiter: string,
  reading: TraceReading,
): Layout {
  return {
    names,
    vendor: vendorOf(names),
    sample,
    headerLines: 0,
    splitterFor: () => new DelimitedSplitter(delimiter),
    afterRow(cells) {
      const isHeader =
        !hasFigure({ cells }) && cells.filter((cell) => isColumnName(cell, reading)).length >= 2;
      if (!isHeader && cells.join() !== names.join()) return undefined;
      // The columns that stay are still judged by their first values.
      const places = cells.map((cell) => names.indexOf(cell));
      const moved = sample.map((row) => places.map((place) => row[place] ?? ''));
      return layoutFrom(cells, moved, delimiter, reading);
    },
  };
}

export const table: TextFormat = {
  name: 'table',
  recognises: () => true,
  layoutOf(lines, reading) {
    // Excel writes this line, and obeys it.
    const declared = /^"?sep=(.)"?\s*$/i.exec(lines[0] ?? '')?.[1];
    const body = declared === undefined ? lines : ['', ...lines.slice(1)];
    const sample = (declared === undefined ? DELIMITERS : [declared])
      .map((delimiter) => splitSample(body, delimiter))
      .reduce((best, other) => (merit(other, reading) > merit(best, reading) ? other : best));
    const header = findNamedHeader(sample, reading) ?? findUnknownHeader(sample);
    const headerLines = header?.line ?? (declared === undefined ? 0 : 1);
    const rows = sample.rows.filter((row) => row.line > headerLines && !row.isComment);
    const names = header?.cells ?? Array.from({ length: sample.width }, (_, i) => String(i + 1));
    const layout = layoutFrom(
      names,
      rows.map(({ cells }) => cells),
      sample.delimiter,
      reading,
    );
    if (header) return { ...layout, headerLines };
    const vendor = { marks: [], fields: customaryColumns(sample, reading) };
    return { ...layout, headerLines, vendor, isFixed: true, afterRow: undefined };
  },
};
