// Which column holds what: as the user says, or else by its name.
import { InputError, suggest } from '../../../topology/input-error.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import type { Consumer } from './intake.js';

export type Purpose = 'id' | 'size' | 'time' | 'date' | 'client' | 'method' | 'status';

/** Counted from 0. */
export type Columns = Record<Purpose, number>;
export const NO_COLUMN = -1;

/** A trace's columns, as its format sees them. */
export interface Heading {
  /** Without a header they are `1`, `2`, and so on. */
  names: string[];
  /** What the format knows. Where this is absent, the names are searched. */
  known?: Partial<Record<Purpose, string>>;
}

/** Compared with a name in lower case, without punctuation. */
const USUAL_NAMES: Partial<Record<Purpose, RegExp>> = {
  id: /^((obj|object|content|video|item|file|asset|cache)(id|key|name)?|id|key|(request)?(url|uri|path)|csuristem)$/,
  size: /^((obj|object|content|file|response|body)?(size|length)((in)?bytes|b)?|(sc|body)?bytes(sent)?)$/,
  time: /^((request|arrival|unix|epoch|clock)?(timestamp|datetime)|(arrival|unix|epoch|clock)?time|ts|t|epoch|timelocal|timeiso8601)(s|sec|seconds|ms|us|ns|utc)?$/,
  date: /^date$/,
  client: /^((client|user|session|viewer)(id|ip|addr|address)?|c?ip|remote(addr|ip))$/,
};

function plainName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** A nested name, as in `request.uri`, also goes by its last part. */
function isUsual(purpose: Purpose, name: string): boolean {
  return [name, name.replace(/^.*\./, '')].some((part) =>
    USUAL_NAMES[purpose]?.test(plainName(part)),
  );
}

/** Whether a cell reads like the name of a column that matters. */
export function isColumnName(cell: string, { id, size, time, client }: TraceReading): boolean {
  return (
    [id, size, time, client].some((name) => name && plainName(name) === plainName(cell)) ||
    (Object.keys(USUAL_NAMES) as Purpose[]).some((purpose) => isUsual(purpose, cell))
  );
}

function howToName(purpose: Purpose): string {
  return `Name it with --${purpose}, or with trace.${purpose} in a scenario`;
}

function findNamed({ names }: Heading, purpose: Purpose, name: string): number {
  if (name === 'none' && purpose !== 'id') return NO_COLUMN;
  const index = [
    names.indexOf(name),
    names.findIndex((other) => plainName(name) !== '' && plainName(other) === plainName(name)),
    /^\d+$/.test(name) && Number(name) <= names.length ? Number(name) - 1 : NO_COLUMN,
  ].find((found) => found !== NO_COLUMN);
  if (index !== undefined) return index;
  throw new InputError(`There is no column "${name}" for the ${purpose}. ${suggest(name, names)}`);
}

function findUsual({ names, known }: Heading, purpose: Purpose, taken: number[]): number {
  const found = names
    .map((_, index) => index)
    .filter((index) =>
      known
        ? names[index] === known[purpose]
        : isUsual(purpose, names[index]!) && !taken.includes(index),
    );
  if (found.length <= 1) return found[0] ?? NO_COLUMN;
  const rivals = found.map((index) => `"${names[index]!}"`).join(' or ');
  throw new InputError(`The ${purpose} could be in ${rivals}. ${howToName(purpose)}.`);
}

export function chooseColumns(
  heading: Heading,
  reading: TraceReading,
  consumer: Consumer,
): Columns {
  const { names } = heading;
  const said: Partial<Record<Purpose, string>> = reading;
  const taken = (['id', 'size', 'time', 'client'] as const).map((purpose) =>
    said[purpose] === undefined ? NO_COLUMN : findNamed(heading, purpose, said[purpose]),
  );
  const find = (purpose: Purpose, isWanted = true): number => {
    if (said[purpose] !== undefined) return findNamed(heading, purpose, said[purpose]);
    return isWanted ? findUsual(heading, purpose, taken) : NO_COLUMN;
  };
  const lack = (purpose: Purpose, otherwise = ''): InputError =>
    new InputError(
      `It is not clear which column has the ${purpose}. ${howToName(purpose)}${otherwise}. ` +
        `The columns are: ${names.join(', ')}.`,
    );
  const id = find('id');
  if (id === NO_COLUMN) throw lack('id');
  const size = find('size');
  const couldBeSize = (name: string, index: number): boolean =>
    index !== id && !taken.includes(index) && !isColumnName(name, {});
  if (size === NO_COLUMN && said.size === undefined && names.some(couldBeSize)) {
    throw lack('size', '; "none" counts every object as one byte');
  }
  const time = find('time', consumer.times !== 'unused');
  const date = find('date', consumer.times !== 'unused' && said.time !== 'none');
  if (consumer.times === 'required' && time === NO_COLUMN && date === NO_COLUMN) throw lack('time');
  return {
    id,
    size,
    time: time === NO_COLUMN ? date : time,
    date: time === NO_COLUMN ? NO_COLUMN : date,
    client: consumer.clients ? find('client') : NO_COLUMN,
    method: find('method'),
    status: find('status'),
  };
}
