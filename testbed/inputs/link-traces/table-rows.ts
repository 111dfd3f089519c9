// Cuts a table of throughput into cells, and finds its header, however a spreadsheet saved it.
import { rateUnitIn, rateUnitOf, timeUnitIn, wordsOf, type Unit } from './units.js';

export interface Row {
  line: number;
  cells: string[];
  /** By column: a unit that stood beside the number, as iperf writes it. */
  units?: Partial<Record<number, Unit>>;
}

export interface Table {
  /** The header's cells, as they are and as words. Empty if there is none. */
  titles: string[];
  names: string[];
  rows: Row[];
  /** The first cell such as `1,200`, or between semicolons `1.200`, if no other shows that to be the decimal sign. */
  ambiguous?: { line: number; cell: string };
}

export const TIME_NAME = /^(d?time|date ?time|timestamp|ts?|elapsed|s|secs?|seconds|ms)\b/;
/** A spreadsheet's `#N/A` or `#REF!` is a damaged cell, and no comment. */
const COMMENT = /^\s*"?(#(?!N\/A|[A-Z/\d]+[!?])|sep=)/;
export const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** With the year first, as in G-NetTrack's `2024.03.15_12.00.00`, or a time of day alone. */
const DATE =
  /^(?:(\d{4})[-./](\d\d)[-./](\d\d)[ T_]|(?=\d+:\d\d:))(\d\d?)[:.](\d\d)(?:[:.](\d\d(?:\.\d+)?))? ?(Z|[+-]\d\d:?\d\d)?$/;
const WITH_UNIT = /^([\d.,]+) ?([a-z].*)$/i;
const DAY_MS = 86_400_000;
const WITH_COMMA = /^(\d+),(\d+)$/;
const THOUSANDS = /^[1-9]\d{0,2},\d{3}$/;
const THOUSANDS_BY_POINT = /^[1-9]\d{0,2}\.\d{3}$/;
const QUOTED = '\0';

/** A comma stays in its cell where something else parts the cells. */
function cellsOf(line: string): string[] {
  // A sign within quotes parts nothing, unless they are round the whole line.
  const quoted = /^\s*"[^"]*"\s*$/.test(line) ? [] : (line.match(/"[^"]*"/g) ?? []);
  const text = quoted
    .reduce((rest, cell) => rest.replace(cell, QUOTED), line)
    .replaceAll('"', '')
    .trim();
  const parting = [/[;\t]/, /^[\d,]+\s+[\d,]+$/.test(text) && !/,\s/.test(text) ? /\s+/ : /,/].find(
    (sign) => sign.test(text),
  );
  const cells = text
    .split(parting ?? /\s+(?![([])/)
    .map((cell) => cell.replaceAll(QUOTED, () => quoted.shift()?.slice(1, -1) ?? '').trim());
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

const isNumber = (cell: string): boolean => NUMBER.test(cell) || WITH_COMMA.test(cell);

/** A unit of rate may follow its number, in the same cell or in the next. */
function withUnitsApart(line: number, written: string[]): Row {
  if (written.every(isNumber)) return { line, cells: written };
  const row: Row = { line, cells: [] };
  for (const cell of written) {
    const [, number, rest = cell] = WITH_UNIT.exec(cell) ?? [];
    const follows = isNumber(number ?? row.cells.at(-1) ?? '');
    const unit = follows && /b/i.test(rest) ? rateUnitOf(rest) : undefined;
    if (!unit || number !== undefined) row.cells.push(unit ? number! : cell);
    if (unit) (row.units ??= {})[row.cells.length - 1] = unit;
  }
  return row;
}

function rowsOf(text: string): Row[] {
  const rows: Row[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const isComment = COMMENT.test(line);
    const cells = cellsOf(line.replace(COMMENT, ''));
    // NumPy and gnuplot write the header as a comment.
    const isHeader = (): boolean =>
      rows.length === 0 &&
      cells.length === 2 &&
      rateUnitIn(wordsOf(cells[1]!)) !== undefined &&
      !isNumber(cells[0]!);
    if (isComment ? isHeader() : cells.length > 0) rows.push(withUnitsApart(index + 1, cells));
  }
  return rows;
}

/** The first row with a number, unless dated rows above it have only lost theirs. */
function firstDataRow(rows: Row[]): number {
  let first = rows.findIndex(({ cells }) => cells.some(isNumber));
  if (first < 0) return rows.length;
  const dated = rows[first]!.cells.findIndex((cell) => DATE.test(cell));
  while (DATE.test(rows[first - 1]?.cells[dated] ?? '')) first--;
  return first;
}

/** The last row above the data, or the last two where the units have a row of their own. */
function titlesIn(above: Row[]): string[] {
  const [last = [], before = []] = above
    .slice(-2)
    .reverse()
    .map(({ cells }) => cells);
  const isUnit = (words: string): boolean =>
    words === '' || (timeUnitIn(words) ?? rateUnitIn(words)) !== undefined;
  const hasUnitsRow =
    before.length >= last.length &&
    last.map(wordsOf).every(isUnit) &&
    before.map(wordsOf).some((name) => TIME_NAME.test(name) || name.startsWith('duration'));
  return hasUnitsRow
    ? before.map((title, column) => `${title} ${last[column] ?? ''}`.trim())
    : last;
}

function findAmbiguous(rows: Row[], withSign: RegExp, thousands: RegExp): Table['ambiguous'] {
  const isDecimal = (cell: string): boolean => withSign.test(cell) && !thousands.test(cell);
  if (rows.some(({ cells }) => cells.some(isDecimal))) return undefined;
  for (const { line, cells } of rows) {
    const cell = cells.find((each) => thousands.test(each));
    if (cell !== undefined) return { line, cell };
  }
  return undefined;
}

export function tableOf(text: string): Table {
  const all = rowsOf(text);
  const first = firstDataRow(all);
  const rows = all.slice(first);
  const ambiguous =
    findAmbiguous(rows, WITH_COMMA, THOUSANDS) ??
    (/\d;/.test(text) ? findAmbiguous(rows, /^\d*\.\d+$/, THOUSANDS_BY_POINT) : undefined);
  for (const row of rows) row.cells = row.cells.map((cell) => cell.replace(WITH_COMMA, '$1.$2'));
  const titles = titlesIn(all.slice(0, first));
  return { titles, names: titles.map(wordsOf), rows, ambiguous };
}

/** Dates become seconds. Only differences count, so a missing zone is taken for UTC. */
export function withDatesAsSeconds(rows: Row[], column: number): Row[] {
  let [days, lastMs] = [0, 0];
  return rows.map((row) => {
    const [, year, month = '01', day = '01', hours, minutes, seconds = '00', zone = 'Z'] =
      DATE.exec(row.cells[column] ?? '') ?? [];
    const ms = hours
      ? Date.parse(
          `${year ?? '2000'}-${month}-${day}T${hours.padStart(2, '0')}:${minutes!}:${seconds}${zone}`,
        )
      : NaN;
    if (Number.isNaN(ms)) return row;
    // A time of day begins again at midnight.
    if (!year && lastMs - ms > DAY_MS / 2) days++;
    lastMs = ms;
    return { ...row, cells: row.cells.with(column, String((ms + days * DAY_MS) / 1000)) };
  });
}
