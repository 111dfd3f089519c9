// Link traces that give a throughput for each interval, in the forms that video researchers use.
import type { RateInterval } from '../../../model/links/rate-trace.js';
import { sum } from '../../../model/statistics.js';
import { InputError } from '../../../topology/input-error.js';
import type { Direction, TableReading } from '../../../topology/scenario.js';
import { NO_COLUMN, findColumns, type RateColumns } from './rate-columns.js';
import {
  NUMBER,
  TIME_NAME,
  tableOf,
  withDatesAsSeconds,
  type Row,
  type Table,
} from './table-rows.js';
import {
  KBPS,
  MBPS,
  SECONDS,
  rateUnitIn,
  rateUnitOf,
  timeUnitIn,
  wordsOf,
  type Unit,
} from './units.js';

export interface RateTable {
  intervals: RateInterval[];
  /** How it was read, in words that follow "read as". */
  format: string;
  column?: string;
  warning?: string;
}

/** Beyond these, numbers without a unit are more likely milliseconds and kbit/s. */
const USUAL = { stepSeconds: 100, meanMbps: 500 };
const MOST_UNNAMED_MBPS = 10_000;
/** As seconds, a later time would be after the year 5000. */
const LEAST_EPOCH_MS = 1e11;
/** A spreadsheet counts days from 1900: these are the years 2000 to 2050, in steps of up to a minute or so. */
const SPREADSHEET_DAYS = { least: 36_526, most: 54_789, longestStep: 0.001 };
const SAMPLE_CHARS = 10_000;
const WRITE_TIMES = 'Write seconds, or dates such as 2024-03-15 12:00:00.';
const NAME_THE_UNITS =
  'Name the units in a first line, such as "time_ms kbps", or with trace.timeUnit and trace.unit.';
/** G-NetTrack's columns, which most published drive tests have, are in kbit/s. */
const DRIVE_TEST_RATE = /^[du]l bitrate$/;
const RATE_WORD = /throughput|bandwidth|rate|speed|capacity/;

/** Mahimahi's has one number on a line. A table has more, or a header that promises more. */
export function isRateTable(text: string): boolean {
  const { names, rows } = tableOf(text.slice(0, SAMPLE_CHARS));
  const isHeader = names.length > 1 && names.some((name) => TIME_NAME.test(name));
  const hasUnit =
    rows[0]?.units !== undefined ||
    (names.length === 1 && (rateUnitIn(names[0]) !== undefined || RATE_WORD.test(names[0]!)));
  return isHeader || hasUnit || (rows[0]?.cells.length ?? 0) > 1;
}

function numbersOf(rows: Row[], column: number, noun: string, fileName: string): number[] {
  return rows.map(({ line, cells }) => {
    const cell = cells[column] ?? '';
    if (NUMBER.test(cell) && Number(cell) >= 0 && Number(cell) < Infinity) return Number(cell);
    const shown = JSON.stringify(cell.slice(0, 40));
    const fix = noun === 'time' ? ` ${WRITE_TIMES}` : '';
    throw new InputError(`${fileName}:${line}: ${shown} is not a ${noun} of 0 or more.${fix}`);
  });
}

/** Oboe has a row for the start and the end of each download, and interpolates between downloads. */
function oboeIntervals(timesMs: number[], kbps: number[]): RateInterval[] {
  return timesMs.slice(1).map((endMs, index) => ({
    durationMs: endMs - timesMs[index]!,
    bytesPerMs: (kbps[index]! + kbps[index + 1]!) / 2 / 8,
  }));
}

/** The HSDPA and 4G logs end each row with the bytes received and the milliseconds that took. */
function readMobileLog(rows: Row[], fileName: string): RateTable {
  const bytes = numbersOf(rows, 4, 'number of bytes', fileName);
  const intervals = numbersOf(rows, 5, 'duration', fileName).map((durationMs, index) => ({
    durationMs,
    bytesPerMs: bytes[index]! / durationMs,
  }));
  return { intervals, format: 'a mobile log of bytes and milliseconds' };
}

function saidUnit(
  text: string | undefined,
  read: (text: string) => Unit | undefined,
  usual: string,
): Unit | undefined {
  const unit = text === undefined ? undefined : read(text);
  if (text !== undefined && !unit)
    throw new InputError(`"${text}" is not a unit such as ${usual}.`);
  return unit;
}

/** Each row's end, with the unit if that is known. Durations count from a row of 0 that is put first. */
function timesOf(
  { names, rows }: Table,
  { time, isDuration }: RateColumns,
  reading: TableReading,
  fileName: string,
): { times: number[]; unit?: Unit } {
  const said = saidUnit(reading.timeUnit, (text) => timeUnitIn(wordsOf(text)), 's or ms');
  if (time === NO_COLUMN)
    return { times: [0, ...rows.map((_, at) => at + 1)], unit: said ?? SECONDS };
  const named = said ?? timeUnitIn(names[time]);
  if (isDuration) {
    let end = 0;
    return {
      times: [0, ...numbersOf(rows, time, 'duration', fileName).map((length) => (end += length))],
      unit: named,
    };
  }
  const times = numbersOf(withDatesAsSeconds(rows, time), time, 'time', fileName);
  const back = times.findIndex((each, index) => each < (times[index - 1] ?? 0));
  if (back >= 0) {
    throw new InputError(
      `${fileName}:${rows[back]!.line}: ${rows[back]!.cells[time]} comes after ${rows[back - 1]!.cells[time]}, and times may not decrease. If they are durations, name their column with trace.durationColumn.`,
    );
  }
  if (!NUMBER.test(rows[0]!.cells[time]!)) return { times, unit: SECONDS };
  const byEpoch = ['ms', 'us', 'ns'].findLast(
    (_, power) => times[0]! > LEAST_EPOCH_MS * 1000 ** power,
  );
  const unit = named ?? timeUnitIn(byEpoch);
  const { least, most, longestStep } = SPREADSHEET_DAYS;
  if (!unit && times[0]! >= least && times[0]! < most && stepOf(times) < longestStep) {
    throw new InputError(
      `${fileName}:${rows[0]!.line}: The time ${times[0]} looks like a spreadsheet's count of days. ${WRITE_TIMES}`,
    );
  }
  return { times, unit };
}

const stepOf = (times: number[]): number => (times.at(-1)! - times[0]!) / (times.length - 1);

function checkShape({ names, rows, ambiguous }: Table, fileName: string): void {
  if (ambiguous) {
    throw new InputError(
      `${fileName}:${ambiguous.line}: The ${ambiguous.cell.includes(',') ? 'comma' : 'point'} in "${ambiguous.cell}" could mark thousands or decimals. Write plain digits, with a point for decimals and commas between the columns.`,
    );
  }
  if (rows.length < 2)
    throw new InputError(`${fileName} needs two rows or more of a time and a throughput.`);
  const width = Math.max(names.length, rows[0]!.cells.length);
  const ragged = rows.find(({ cells }) => width <= 2 && cells.length > width);
  const wide = rows.find(({ cells }) => names.length > 2 && cells.length > width);
  if (wide)
    throw new InputError(
      `${fileName}:${wide.line}: This row has ${wide.cells.length} cells, and the header ${width}.`,
    );
  if (ragged)
    throw new InputError(
      `${fileName}:${ragged.line}: Expected only ${width === 1 ? '' : 'a time and '}a throughput.`,
    );
}

/** A row's rate holds from the row before to its own time, as in Pensieve. */
export function parseRateTable(
  text: string,
  fileName: string,
  reading: TableReading,
  direction: Direction,
): RateTable {
  const table = tableOf(text);
  const { titles, names, rows } = table;
  checkShape(table, fileName);
  const { cells } = rows[0]!;
  const isPlain = names.length === 0 && reading.column === undefined;
  if (isPlain && cells.length === 6 && Number(cells[0]) > 1e9) return readMobileLog(rows, fileName);
  const columns = findColumns(table, reading, direction, fileName);
  const { times, unit: timeUnit } = timesOf(table, columns, reading, fileName);
  const rates = numbersOf(rows, columns.rate, 'throughput', fileName);
  const name = names[columns.rate] ?? '';
  const rateUnit =
    saidUnit(reading.unit, rateUnitOf, 'kbps or MB/s') ??
    rows[0]!.units?.[columns.rate] ??
    rateUnitIn(name) ??
    (DRIVE_TEST_RATE.test(name) ? KBPS : undefined);
  const [step, meanRate] = [stepOf(times), sum(rates) / rates.length];
  const isSlow = !timeUnit && step > USUAL.stepSeconds;
  const isFast = !rateUnit && meanRate > USUAL.meanMbps;
  const isPaired =
    rates.length === times.length && rates.every((rate, index) => rate === rates[index ^ 1]);
  if (isSlow && !rateUnit && isPaired && meanRate > USUAL.meanMbps / 10) {
    return { intervals: oboeIntervals(times, rates), format: "Oboe's milliseconds and kbit/s" };
  }
  const oddities = [
    ...(isSlow ? [`its rows are ${Math.round(step)} s apart`] : []),
    ...(isFast ? [`its mean is ${Math.round(meanRate)} Mbit/s`] : []),
  ].join(' and ');
  const [time, rate] = [timeUnit ?? SECONDS, rateUnit ?? MBPS];
  const isAmount = rate.isAmount === true && !RATE_WORD.test(name);
  const timing =
    columns.time === NO_COLUMN
      ? `rows of 1 ${time.name.slice(0, -1)}`
      : `${columns.isDuration ? 'durations in ' : ''}${time.name}`;
  const format = `${timing} and ${isAmount ? rate.name.replace('/s', ' in each row') : rate.name}`;
  const warning = oddities
    ? `${fileName}: Read as ${format}, ${oddities}. ${NAME_THE_UNITS}`
    : undefined;
  if (isFast && (isSlow || meanRate > MOST_UNNAMED_MBPS)) throw new InputError(warning);
  const skipped = rates.length - (times.length - 1);
  const intervals = times.slice(1).map((end, index) => {
    const durationMs = (end - times[index]!) * time.scale;
    const { scale } = rows[index + skipped]!.units?.[columns.rate] ?? rate;
    const bytesPerMs = rates[index + skipped]! * scale;
    return {
      durationMs,
      bytesPerMs: isAmount ? (bytesPerMs * SECONDS.scale) / durationMs : bytesPerMs,
    };
  });
  const untimed =
    columns.time === NO_COLUMN && reading.timeUnit === undefined
      ? `${fileName} has no times, so each row is taken to last a second.`
      : undefined;
  return { intervals, format, column: titles[columns.rate], warning: warning ?? untimed };
}
