// Which of a table's columns have the time and the throughput: as the user says, or by their names.
import { InputError, suggest } from '../../../topology/input-error.js';
import type { Direction, TableReading } from '../../../topology/scenario.js';
import { TIME_NAME, type Table } from './table-rows.js';
import { rateUnitIn, wordsOf } from './units.js';

export const NO_COLUMN = -1;

const RATE_NAME = /throughput|bandwidth|capacity|goodput|rate\b|speed|\b(bw|tput|thr?pu?t)\b/;
/** Other rates, and the speed of the vehicle. */
const OTHER_NAME =
  /\b(loss|error|frame|sampl\w+|code|drop|retrans\w*|gps|vehicle|ground|km ?p?h|mph|knots|m s)\b/;
const DIRECTION_NAMES: Record<Direction, RegExp> = {
  down: /\b(down(link|load|stream)?|dl|rx)\b/,
  up: /\b(up(link|load|stream)?|ul|tx)\b/,
};
const DURATION_NAME = /^(duration|dur|dt|delta|length|interval|step|period)\b|\bduration\b/;
/** Puffer's and the FCC's own files hold many clients, told apart by these. */
const CLIENT_NAME = /^(session|unit) id$/;

export interface RateColumns {
  /** Without one, the rows are a second apart. */
  time: number;
  /** The time column has each row's length. */
  isDuration: boolean;
  rate: number;
}

function checkOneClient({ names, rows }: Table, fileName: string): void {
  const client = names.findIndex((name) => CLIENT_NAME.test(name));
  const other = rows.find(({ cells }) => cells[client] !== rows[0]!.cells[client]);
  if (!other) return;
  throw new InputError(
    `${fileName}:${other.line}: A second ${names[client]} begins here, and a trace is one client's. Put each in a file of its own, and name their folder.`,
  );
}

function named(
  { titles, names, rows }: Table,
  name: string | undefined,
  fileName: string,
): number | undefined {
  if (name === undefined) return undefined;
  const number =
    /^\d+$/.test(name) && Number(name) <= rows[0]!.cells.length ? Number(name) - 1 : NO_COLUMN;
  const found = [titles.indexOf(name), number, names.indexOf(wordsOf(name))].find((at) => at >= 0);
  if (found !== undefined) return found;
  const fix =
    titles.length > 0 ? suggest(name, titles) : 'It has no header, so give a number from 1.';
  throw new InputError(`${fileName} has no column "${name}". ${fix}`);
}

/** The likeliest kind of name that the table has. Several columns of that kind are a question. */
function rateCandidates({ names, rows }: Table, direction: Direction): number[] {
  const [own, opposite] = [
    DIRECTION_NAMES[direction],
    DIRECTION_NAMES[direction === 'up' ? 'down' : 'up'],
  ];
  const columns = Array.from({ length: Math.max(names.length, rows[0]!.cells.length) }, (_, at) => {
    const name = names[at] ?? '';
    const unit = rows[0]!.units?.[at] ?? rateUnitIn(name);
    const isNamed =
      RATE_NAME.test(name) ||
      Object.values(DIRECTION_NAMES).some((way) => way.exec(name)?.[0] === name);
    return {
      at,
      name,
      isNamed,
      isAmount: unit?.isAmount && !isNamed,
      hasUnit: unit && (!unit.isAmount || isNamed),
    };
  }).filter(({ name }) => !OTHER_NAME.test(name) && !opposite.test(name));
  const kinds = [
    columns.filter(({ name, hasUnit }) => hasUnit && own.test(name)),
    columns.filter(({ name, hasUnit, isNamed }) => hasUnit === true || (isNamed && own.test(name))),
    // Among other columns, a bare `speed` is as likely the vehicle's.
    columns.filter(({ name, isNamed }) => isNamed && (name !== 'speed' || names.length <= 2)),
    columns.filter(({ isAmount }) => isAmount),
  ];
  return (kinds.find(({ length }) => length > 0) ?? []).map(({ at }) => at);
}

export function findColumns(
  table: Table,
  reading: TableReading,
  direction: Direction,
  fileName: string,
): RateColumns {
  const { titles, names, rows } = table;
  checkOneClient(table, fileName);
  const width = Math.max(titles.length, rows[0]!.cells.length);
  const said = named(table, reading.column, fileName);
  const own = said === undefined ? rateCandidates(table, direction) : [said];
  const rates = own.length === 0 && direction === 'up' ? rateCandidates(table, 'down') : own;
  const first = (form: RegExp): number | undefined => {
    const at = names.findIndex((name, column) => form.test(name) && !rates.includes(column));
    return at < 0 ? undefined : at;
  };
  const duration = named(table, reading.durationColumn, fileName);
  const clock = named(table, reading.timeColumn, fileName) ?? first(TIME_NAME);
  const time = duration ?? clock ?? first(DURATION_NAME) ?? first(/\b(time(stamp)?|date)\b/);
  const rises = (): boolean =>
    rows.every(
      ({ cells }, at) => at === 0 || Number(cells[time!]) > Number(rows[at - 1]!.cells[time!]),
    );
  const name = names[time ?? NO_COLUMN] ?? '';
  // An `interval` or a `step` that only rises counts the rows.
  const isDuration =
    duration !== undefined ||
    (reading.timeColumn === undefined &&
      DURATION_NAME.test(name) &&
      !(/^(interval|step|period)/.test(name) && rises()));
  if (width === 1) return { time: NO_COLUMN, isDuration, rate: 0 };
  if (time !== undefined && rates.length === 1) return { time, isDuration, rate: rates[0]! };
  if (width === 2 && (rates.length < 2 || time !== undefined)) {
    const at = time ?? (rates[0] === 0 ? 1 : 0);
    return { time: at, isDuration, rate: 1 - at };
  }
  const place = `${fileName}:${rows[0]!.line}`;
  const key = direction === 'up' ? 'upColumn' : 'column';
  if (rates.length > 1) {
    const rivals = rates.map((at) => JSON.stringify(titles[at] ?? at + 1)).join(' or ');
    throw new InputError(`${place}: Is the throughput in ${rivals}? Name it with trace.${key}.`);
  }
  throw new InputError(
    `${place}: Which of these ${width} columns are the time and the throughput? ` +
      `Give their names or numbers as trace.timeColumn and trace.${key}.`,
  );
}
