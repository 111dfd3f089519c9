// Link traces that give a throughput for each interval, in the forms that video researchers use.
import type { RateInterval } from '../model/links/rate-trace.js';
import { sum } from '../model/statistics.js';
import { InputError } from './input-error.js';

export interface RateTable {
  intervals: RateInterval[];
  /** How it was read, in words that follow "read as". */
  format: string;
  warning?: string;
}

interface Row {
  line: number;
  cells: string[];
}

/** `scale` gives milliseconds, or bytes in a millisecond. */
type Unit = [name: string, pattern: RegExp, scale: number];

const SECONDS: Unit = ['seconds', /\b(s|secs?|seconds?)\b/, 1000];
const MILLISECONDS: Unit = ['milliseconds', /\b(ms|msec|millis(econds?)?)\b/, 1];
const TIME_UNITS: Unit[] = [
  ['nanoseconds', /\bns\b/, 1e-6],
  ['microseconds', /\b(us|usec|microseconds?)\b/, 1e-3],
  MILLISECONDS,
  ['minutes', /\b(min|minutes?)\b/, 60_000],
  SECONDS,
];
const MBPS: Unit = ['Mbit/s', /\bm(bps|bits?|b s)\b/, 125];
const RATE_UNITS: Unit[] = [
  ['Gbit/s', /\bg(bps|bits?|b s)\b/, 125_000],
  ['MB/s', /\bmbytes?\b/, 1000],
  ['kB/s', /\bkbytes?\b/, 1],
  MBPS,
  ['kbit/s', /\bk(bps|bits?|b s)\b/, 0.125],
  // Puffer's `delivery_rate` and the FCC's `bytes_sec`.
  ['bytes/s', /\bbytes? (per )?s|\bdelivery rate$/, 0.001],
  ['bit/s', /\b(bps|bits?)\b/, 0.000125],
];
const TIME_NAME = /^(d?time|timestamp|ts?|elapsed|s|secs?|seconds|ms)\b/;
const RATE_NAME = /throughput|bandwidth|capacity|rate\b|speed|\b(bw|tput)\b/;
/** Puffer's and the FCC's own files hold many clients, told apart by these. */
const CLIENT_NAME = /^(session|unit) id$/;

/** Beyond these, numbers without a unit are more likely milliseconds and kbit/s. */
const USUAL = { stepSeconds: 100, meanMbps: 500 };
const MOST_UNNAMED_MBPS = 10_000;
/** As seconds, a later time would be after the year 5000. */
const LEAST_EPOCH_MS = 1e11;
const SAMPLE_CHARS = 10_000;
const NAME_THE_UNITS = 'Name the units in a first line, such as "time_ms kbps" or "time_s Mbps".';
/** A spreadsheet's `#N/A` or `#REF!` is a damaged cell, and no comment. */
const COMMENT = /^\s*"?(#(?!N\/A|[A-Z/\d]+[!?])|sep=)/;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A comma is a decimal sign where something else parts the cells. */
function cellsOf(line: string): string[] {
  const text = line.replaceAll('"', '').trim();
  const parting = [/[;\t]/, /^[\d,]+\s+[\d,]+$/.test(text) && !/,\s/.test(text) ? /\s+/ : /,/].find(
    (sign) => sign.test(text),
  );
  const cells = text.split(parting ?? /\s+(?![([])/).map((cell) => cell.trim());
  while (cells.at(-1) === '') cells.pop();
  return cells.map((cell) => cell.replace(/^(\d+),(\d+)$/, '$1.$2'));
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
      unitOf(RATE_UNITS, wordsOf(cells[1]!)) !== undefined &&
      !NUMBER.test(cells[0]!);
    if (isComment ? isHeader() : cells.length > 0) rows.push({ line: index + 1, cells });
  }
  return rows;
}

/** Mahimahi's has one number on a line, and a table more, below a title or a header at most. */
export function isRateTable(text: string): boolean {
  const rows = rowsOf(text.slice(0, SAMPLE_CHARS));
  const first = rows.find(({ cells }) => cells.some((cell) => NUMBER.test(cell)));
  return first !== undefined && first.cells.length > 1;
}

function wordsOf(name: string): string {
  return name
    .replace(/([kKM]?)B(?=\/s|ps)/, '$1bytes ')
    .replace(/bytes ps/, 'bytes s')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ')
    .trim();
}

function unitOf(units: Unit[], words = ''): Unit | undefined {
  return units.find(([, pattern]) => pattern.test(words));
}

function numbersOf(rows: Row[], column: number, noun: string, fileName: string): number[] {
  return rows.map(({ line, cells }) => {
    const cell = cells[column] ?? '';
    if (NUMBER.test(cell) && Number(cell) >= 0 && Number(cell) < Infinity) return Number(cell);
    const shown = JSON.stringify(cell.slice(0, 40));
    throw new InputError(`${fileName}:${line}: ${shown} is not a ${noun} of 0 or more.`);
  });
}

/** Dates become seconds. Only differences count, so a missing zone is taken for UTC. */
function withDatesAsSeconds(rows: Row[], column: number): Row[] {
  return rows.map(({ line, cells }) => {
    const [, day, time, zone] =
      /^(\d{4}-\d\d-\d\d)[ T]([\d:.]+)(Z|[+-]\d\d:?\d\d)?$/.exec(cells[column] ?? '') ?? [];
    // eslint-disable-next-line no-restricted-globals -- parsing reads no clock
    const ms = day ? Date.parse(`${day}T${time}${zone ?? 'Z'}`) : NaN;
    return { line, cells: Number.isNaN(ms) ? cells : cells.with(column, String(ms / 1000)) };
  });
}

function findColumns(names: string[], rows: Row[], fileName: string): [time: number, rate: number] {
  const client = names.findIndex((name) => CLIENT_NAME.test(name));
  const other = rows.find(({ cells }) => cells[client] !== rows[0]!.cells[client]);
  if (other) {
    throw new InputError(
      `${fileName}:${other.line}: A second ${names[client]} begins here, and a trace is one client's. Put each in a file of its own, and name their folder.`,
    );
  }
  const time = names.findIndex((name) => TIME_NAME.test(name));
  const withUnit = names.flatMap((name, index) => (unitOf(RATE_UNITS, name) ? [index] : []));
  const named = names.flatMap((name, index) => (RATE_NAME.test(name) ? [index] : []));
  const rates = withUnit.length > 0 ? withUnit : named;
  if (time >= 0 && rates.length === 1) return [time, rates[0]!];
  if (rows[0]!.cells.length === 2) return time === 1 || rates[0] === 0 ? [1, 0] : [0, 1];
  throw new InputError(
    `${fileName}:${rows[0]!.line}: Which of these ${rows[0]!.cells.length} columns are the time and the throughput? Keep only those two, or name them in a first line, such as "time_s" and "Mbps".`,
  );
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

/** A row's rate holds from the row before to its own time, as in Pensieve. */
export function parseRateTable(text: string, fileName: string): RateTable {
  const all = rowsOf(text);
  const first = all.findIndex(({ cells }) => cells.some((cell) => NUMBER.test(cell)));
  const rows = first < 0 ? [] : all.slice(first);
  if (rows.length < 2) {
    throw new InputError(`${fileName} needs two rows or more of a time and a throughput.`);
  }
  const { cells } = rows[0]!;
  const names = all[first - 1]?.cells.map(wordsOf) ?? [];
  if (names.length === 0 && cells.length === 6 && Number(cells[0]) > 1e9) {
    return readMobileLog(rows, fileName);
  }
  const [timeColumn, rateColumn] = findColumns(names, rows, fileName);
  const ragged = rows.find((row) => names.length <= 2 && row.cells.length > 2);
  if (ragged) {
    throw new InputError(`${fileName}:${ragged.line}: Expected only a time and a throughput.`);
  }
  const times = numbersOf(withDatesAsSeconds(rows, timeColumn), timeColumn, 'time', fileName);
  const rates = numbersOf(rows, rateColumn, 'throughput', fileName);
  const back = times.findIndex((time, index) => time < (times[index - 1] ?? 0));
  if (back >= 0) {
    throw new InputError(
      `${fileName}:${rows[back]!.line}: ${times[back]} comes after ${times[back - 1]}, and times may not decrease.`,
    );
  }

  const isSeconds = !NUMBER.test(cells[timeColumn]!);
  const byEpoch = times[0]! > LEAST_EPOCH_MS ? MILLISECONDS : isSeconds ? SECONDS : undefined;
  const timeUnit = unitOf(TIME_UNITS, names[timeColumn]) ?? byEpoch;
  const rateUnit = unitOf(RATE_UNITS, names[rateColumn]);
  const step = (times.at(-1)! - times[0]!) / (times.length - 1);
  const meanRate = sum(rates) / rates.length;
  const isSlow = !timeUnit && step > USUAL.stepSeconds;
  const isFast = !rateUnit && meanRate > USUAL.meanMbps;
  const isPaired = rates.every((rate, index) => rate === rates[index ^ 1]);
  if (isSlow && !rateUnit && isPaired && meanRate > USUAL.meanMbps / 10) {
    return { intervals: oboeIntervals(times, rates), format: "Oboe's milliseconds and kbit/s" };
  }
  const oddities = [
    ...(isSlow ? [`its rows are ${Math.round(step)} s apart`] : []),
    ...(isFast ? [`its mean is ${Math.round(meanRate)} Mbit/s`] : []),
  ].join(' and ');
  const [timeName, , msScale] = timeUnit ?? SECONDS;
  const [rateName, , rateScale] = rateUnit ?? MBPS;
  const format = `${timeName} and ${rateName}`;
  const warning = oddities
    ? `${fileName}: Read as ${format}, ${oddities}. ${NAME_THE_UNITS}`
    : undefined;
  if (isFast && (isSlow || meanRate > MOST_UNNAMED_MBPS)) throw new InputError(warning);
  const intervals = times.slice(1).map((time, index) => ({
    durationMs: (time - times[index]!) * msScale,
    bytesPerMs: rates[index + 1]! * rateScale,
  }));
  return { intervals, format, warning };
}

/** Sabre's network file: a list of periods, each with its whole round trip. */
export function parseSabreNetwork(text: string, fileName: string): RateTable {
  const form = "Sabre's network file is a list of { duration_ms, bandwidth_kbps, latency_ms }.";
  let periods: unknown;
  try {
    periods = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${fileName} is not valid JSON: ${(error as Error).message}.`);
  }
  if (!Array.isArray(periods)) throw new InputError(`${fileName} is not a list. ${form}`);
  const intervals = periods.map((period: Record<string, unknown> | null, index) => {
    const read = (key: string, fallback?: number): number => {
      const value = period?.[key] ?? fallback;
      if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
      throw new InputError(
        `${fileName}: Period ${index + 1} needs a number of 0 or more as ${key}. ${form}`,
      );
    };
    return {
      durationMs: read('duration_ms'),
      bytesPerMs: read('bandwidth_kbps') / 8,
      roundTripMs: read('latency_ms', 0),
    };
  });
  return { intervals, format: "Sabre's JSON" };
}
