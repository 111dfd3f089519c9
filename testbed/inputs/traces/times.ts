import { InputError } from '../../../topology/input-error.js';
import type { TimeUnit } from '../../../topology/trace-reading.js';

const MS_PER_UNIT: Record<TimeUnit, number> = { d: 86_400_000, s: 1000, ms: 1, us: 1e-3, ns: 1e-6 };
const SPREADSHEET_DAYS = { in2000: 36_526, in2050: 54_789 };
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

const NUMBER = /^[+-]?\d+([.,]\d*)?(e[+-]?\d+)?$/i;
const DATE = /^(?:[a-z]{3}, )?(\d{1,4})([-/. ])(\d\d?|[a-z]{3})\2(\d{1,4})(?:[T:_]|,? +|$)(.*)$/i;
const CLOCK =
  /^(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])m)?\s*(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$/i;

/** Read in these units, any epoch time since 1973 falls before the year 5138. */
function unitOfEpoch(value: number): TimeUnit {
  if (value >= SPREADSHEET_DAYS.in2000 && value < SPREADSHEET_DAYS.in2050) {
    throw new InputError(
      `The time ${value} could be seconds, or a spreadsheet's days. ` +
        'Say s or d with --time-unit, or with trace.timeUnit in a scenario.',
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

  constructor(private unit: TimeUnit | undefined) {}

  fromNumber(value: number): number {
    return value * MS_PER_UNIT[(this.unit ??= unitOfEpoch(value))];
  }

  /** NaN if it is no time. */
  fromText(text: string): number {
    if (NUMBER.test(text)) return this.fromNumber(Number(text.replace(',', '.')));
    const date = DATE.exec(text);
    if (!date) return clockMs(text);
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
