import { InputError } from '../../../topology/input-error.js';
import type { TimeUnit } from '../../../topology/trace-reading.js';

const MS_PER_UNIT: Record<TimeUnit, number> = { d: 86_400_000, s: 1000, ms: 1, us: 1e-3, ns: 1e-6 };
const SPREADSHEET_DAYS = { in2000: 36_526, in2050: 54_789 };
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

const NUMBER = /^[+-]?\d+([.,]\d*)?(e[+-]?\d+)?$/i;
const DATE = /^(?:[a-z]{3}, )?(\d{1,4})([-/. ])(\d\d?|[a-z]{3})\2(\d{1,4})(?:[T:_]|,? +|$)(.*)$/i;
const CLOCK =
  /^(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])m)?\s*(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$/i;

/** `20240305120000`, with or without its seconds, a `T` and a fraction, or the day alone. */
const COMPACT =
  /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T_ -]?([01]\d|2[0-3])([0-5]\d)(?:([0-5]\d)\.?(\d*))?(z|[+-][\d:]+)?)?$/i;

function compactMs(text: string): number {
  const [
    ,
    year,
    month,
    day,
    hours = '0',
    minutes = '00',
    seconds = '00',
    fraction = '',
    zone = '',
  ] = COMPACT.exec(text) ?? [];
  const clock = `${hours}:${minutes}:${seconds}.${fraction}0${zone}`;
  return dateMs(Number(year), Number(month), Number(day)) + clockMs(clock);
}

/** Read in these units, any epoch time since 1973 falls before the year 5138. */
function unitOfEpoch(value: number, option: string): TimeUnit {
  if (value >= SPREADSHEET_DAYS.in2000 && value < SPREADSHEET_DAYS.in2050) {
    throw new InputError(
      `The time ${value} could be seconds, or a spreadsheet's days. Say s or d with ${option}.`,
    );
  }
  return value < 1e11 ? 's' : value < 1e14 ? 'ms' : value < 1e17 ? 'us' : 'ns';
}

/** The unit that a column's name gives, as `time_ms` does. */
export function unitInName(name: string): TimeUnit | undefined {
  return /(?:time|stamp|ts|[^a-z])(ms|us|ns)\W*$/.exec(name.toLowerCase())?.[1] as
    TimeUnit | undefined;
}

/** A time of day, in UTC if it names a zone. */
function clockMs(text: string): number {
  const match = CLOCK.exec(text);
  if (!match) return NaN;
  const [, hours, minutes, seconds = '0', half, sign, zoneHours = 0, zoneMinutes = 0] = match;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return 60_000 * (60 * hour + Number(minutes) - zone) + 1000 * Number(seconds.replace(',', '.'));
}

/** Reads one trace's times. Its first settles the unit of numbers, and the order of day and month. */
export class TimeReader {
  private isDayFirst: boolean | undefined;
  /** A busy log has many rows to a second. */
  private last = { text: '', ms: NaN };

  /** 0 where numbers are dates, and NaN until that is settled. */
  private msPerUnit: number;

  /** `option` is how the user can give the unit. */
  constructor(
    unit: TimeUnit | undefined,
    private readonly option: string,
    private readonly columnName = '',
  ) {
    this.msPerUnit = unit ? MS_PER_UNIT[unit] : NaN;
  }

  fromNumber(value: number): number {
    return this.msPerUnit > 0 ? value * this.msPerUnit : this.fromDigits(String(value));
  }

  private fromDigits(text: string): number {
    if (Number.isNaN(this.msPerUnit)) {
      // Eight digits are as likely seconds, and an epoch in µs or ns has 16 or 19.
      const digits = /^\d*/.exec(text)![0].length;
      const mayBeDate =
        digits === 8 ? /date|day/i.test(this.columnName) : [12, 14, 17].includes(digits);
      const isDate = mayBeDate && !Number.isNaN(compactMs(text));
      this.msPerUnit = isDate ? 0 : MS_PER_UNIT[unitOfEpoch(Number(text), this.option)];
    }
    return this.msPerUnit === 0 ? compactMs(text) : Number(text) * this.msPerUnit;
  }

  /** NaN if it is no time. */
  fromText(text: string): number {
    if (text !== this.last.text) this.last = { text, ms: this.parse(text) };
    return this.last.ms;
  }

  private parse(text: string): number {
    if (NUMBER.test(text)) return this.fromDigits(text.replace(',', '.'));
    const date = DATE.exec(text);
    if (!date) return COMPACT.test(text) ? compactMs(text) : clockMs(text);
    const [, first = '', separator = '', second = '', third = '', clock = ''] = date;
    return this.dayMs(first, second, third, separator) + (clock === '' ? 0 : clockMs(clock));
  }

  private dayMs(first: string, second: string, third: string, separator: string): number {
    const isNamed = /\D/.test(second);
    const middle = isNamed ? MONTHS.indexOf(second.toLowerCase()) + 1 : Number(second);
    if (first.length === 4) return dateMs(Number(first), middle, Number(third));
    const year = Number(third) + (third.length === 2 ? 2000 : 0);
    if (isNamed || separator === '.') return dateMs(year, middle, Number(first));
    if (this.isDayFirst === undefined && Number(first) <= 12 && middle <= 12) {
      const date = [first, second, third].join(separator);
      throw new InputError(`In "${date}" the day or the month could be first. Write YYYY-MM-DD.`);
    }
    this.isDayFirst ??= Number(first) > 12;
    return this.isDayFirst
      ? dateMs(year, middle, Number(first))
      : dateMs(year, Number(first), middle);
  }
}

function dateMs(year: number, month: number, day: number): number {
  const ms = Date.UTC(year, month - 1, day);
  return new Date(ms).getUTCMonth() === month - 1 ? ms : NaN;
}
