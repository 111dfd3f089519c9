// Which column holds what: as the user says, as the log's vendor has it, or else by its name.
import { InputError, suggest } from '../../../topology/input-error.js';
import { NAMED_FIELDS, type TraceReading } from '../../../topology/trace-reading.js';
import { HTTP_FIELDS, PURPOSES, isMainName, isUsual, plainName, type Purpose } from './fields.js';
import { optionName, type Consumer } from './intake.js';
import { isVendorsName, type Vendor } from './vendors.js';

export const NO_COLUMN = -1;

/** Counted from 0. */
export interface Columns extends Record<Purpose, number> {
  /** Whether the query is part of the object. Unset, it is where the id's own column has it. */
  withQuery: boolean | undefined;
}

/** A trace's columns, as its format sees them. */
export interface Heading {
  /** Without a header they are `1`, `2`, and so on. */
  names: string[];
  vendor?: Vendor;
  /** There are no fields but the vendor's. */
  isFixed?: boolean;
  /** The first rows, by which a guess from a name is checked. */
  sample: string[][];
}

/** What a viewing log has beside its ids. Any other column of numbers might be the size. */
const NO_SIZE = /duration|rating|watch|played|position|progress|score|latency/;
const URL_NAME = /(url|uri|path|stem|request)$/;

/** Whether a cell reads like the name of a column that matters. A number never does. */
export function isColumnName(cell: string, { id, size, time, client }: TraceReading): boolean {
  const isSaid = [id, size, time, client].some(
    (name) => name && plainName(name) === plainName(cell),
  );
  return (isSaid && /\D/.test(cell)) || isMainName(cell) || isVendorsName(cell);
}

export function isSessionName(name: string): boolean {
  return /session|^(cmcd)?sid$/.test(plainName(name));
}

class ColumnChooser {
  private readonly said: Partial<Record<Purpose, string>>;
  private readonly taken: number[];
  readonly withQuery: boolean | undefined;

  constructor(
    private readonly heading: Heading,
    reading: TraceReading,
    private readonly consumer: Consumer,
  ) {
    const id = reading.id?.toLowerCase();
    if (id === 'url' || id === 'path') this.withQuery = id === 'url';
    // These two words need no column of their name.
    const isKind = this.withQuery !== undefined && this.indexOf(id!) === NO_COLUMN;
    this.said = { ...reading, id: isKind ? undefined : reading.id };
    this.taken = NAMED_FIELDS.map((purpose) => this.named(purpose) ?? NO_COLUMN);
    if (isKind && !this.isUrl(this.id())) throw this.unknown('id', reading.id!);
  }

  choose(): Columns {
    const { consumer, said } = this;
    const none = Object.fromEntries(PURPOSES.map((purpose) => [purpose, NO_COLUMN]));
    const at = { ...(none as Record<Purpose, number>), withQuery: this.withQuery };
    at.id = this.id();
    if (at.id === NO_COLUMN) throw this.lack('id');
    this.taken.push(at.id);
    at.size = this.find('size');
    if (consumer.clients) at.client = this.find('client');
    for (const purpose of ['method', 'status', 'count'] as const) at[purpose] = this.find(purpose);
    if (consumer.noteMarks) at.segmentMs = this.find('segmentMs');
    // A size that the user has named is taken as it is.
    if (at.size !== NO_COLUMN && said.size === undefined) {
      at.length = this.find('length');
      if (!/body/i.test(this.heading.names[at.size]!)) at.headerBytes = this.find('headerBytes');
    }
    if (said.range !== 'none') {
      for (const purpose of ['contentRange', 'range', 'rangeStart', 'rangeEnd'] as const) {
        if (said.range === undefined || purpose === 'range') at[purpose] = this.find(purpose);
      }
    }
    // Beside an id that is no URL, `host` is as likely the machine that wrote the row.
    if (this.isUrl(at.id) || said.host !== undefined) at.host = this.find('host');
    if (this.isUrl(at.id)) at.query = this.find('query');
    if (isUsual('request', this.heading.names[at.id]!)) at.request = at.id;
    else if (at.method === NO_COLUMN && said.method === undefined)
      at.request = this.find('request');
    [at.time, at.date] = this.timeAndDate();
    if (at.size === NO_COLUMN && said.size === undefined) this.checkSizeless(at);
    return at;
  }

  private id(): number {
    const id = this.find('id');
    return id === NO_COLUMN ? this.find('request') : id;
  }

  private isUrl(column: number): boolean {
    return URL_NAME.test(plainName(this.heading.names[column] ?? ''));
  }

  private timeAndDate(): [time: number, date: number] {
    if (this.said.time === 'none') {
      if (this.consumer.times === 'required') throw this.lack('time');
      return [NO_COLUMN, NO_COLUMN];
    }
    // Where times are only checked for their order, an unclear column must not stop the reading.
    const mayAsk = this.consumer.times !== 'unused';
    const [time, date] = [this.find('time', mayAsk), this.find('date', mayAsk)];
    if (time !== NO_COLUMN) return [time, date];
    if (date === NO_COLUMN && this.consumer.times === 'required') throw this.lack('time');
    return [date, NO_COLUMN];
  }

  private checkSizeless(at: Columns): void {
    const used = [...this.taken, ...PURPOSES.map((purpose) => at[purpose])];
    const couldBeSize = (name: string, column: number): boolean =>
      !used.includes(column) &&
      !isMainName(name) &&
      !NO_SIZE.test(plainName(name)) &&
      this.mostly(column, /^\d/);
    if (this.heading.names.some(couldBeSize)) throw this.lack('size', '; "none" says it has none');
  }

  private find(purpose: Purpose, mayAsk = true): number {
    const { names, vendor, isFixed } = this.heading;
    const named = this.named(purpose);
    if (named !== undefined) return named;
    const listed = vendor?.fields[purpose];
    const known = listed?.map((name) => this.indexOf(name)).find((at) => at !== NO_COLUMN);
    if (known !== undefined || isFixed === true || listed?.length === 0) return known ?? NO_COLUMN;
    const found = [...names.keys()].filter(
      (column) => isUsual(purpose, names[column]!) && !this.taken.includes(column),
    );
    const form = HTTP_FIELDS[purpose]?.form;
    // Ranges and queries may be rare, but a blank column must not filter every row out.
    const mayBeBlank = purpose !== 'method' && purpose !== 'status';
    if (form) return found.find((column) => this.mostly(column, form, mayBeBlank)) ?? NO_COLUMN;
    const sessions = found.filter((column) => isSessionName(names[column]!));
    if (purpose === 'client' && sessions.length === 1) return sessions[0]!;
    const rivals = purpose === 'id' ? found.filter((column) => !this.countsRows(column)) : found;
    if (rivals.length < found.length && rivals.length === 0) {
      throw new InputError(
        `The column "${names[found[0]!]!}" only numbers the rows. ${this.howToName('id')}.`,
      );
    }
    if (rivals.length <= 1 || !mayAsk) return rivals.length === 1 ? rivals[0]! : NO_COLUMN;
    const list = rivals.map((column) => `"${names[column]!}"`).join(' or ');
    throw new InputError(`The ${purpose} could be in ${list}. ${this.howToName(purpose)}.`);
  }

  /** Objects too may be numbered as they come, so it takes another column that could be the id. */
  private countsRows(column: number): boolean {
    const { names, sample } = this.heading;
    const first = Number(sample[0]?.[column]);
    return (
      plainName(names[column]!) === 'id' &&
      sample.length >= 3 &&
      sample.every((row, index) => Number(row[column]) === first + index) &&
      names.some((name, other) => other !== column && (isUsual('id', name) || !isMainName(name)))
    );
  }

  private mostly(column: number, form: RegExp, ifBlank = true): boolean {
    const values = this.heading.sample.flatMap((row) => /^(?!-?$).*/.exec(row[column] ?? '') ?? []);
    if (values.length === 0) return ifBlank;
    return 2 * values.filter((value) => form.test(value)).length >= values.length;
  }

  private named(purpose: Purpose): number | undefined {
    const name = this.said[purpose];
    if (name === undefined) return undefined;
    if (name === 'none' && purpose !== 'id') return NO_COLUMN;
    const index = this.indexOf(name);
    if (index !== NO_COLUMN) return index;
    const number = /^\d+$/.test(name) ? Number(name) : 0;
    if (number >= 1 && number <= this.heading.names.length) return number - 1;
    throw this.unknown(purpose, name);
  }

  private indexOf(name: string): number {
    const { names } = this.heading;
    const plain = plainName(name);
    if (names.includes(name) || plain === '') return names.indexOf(name);
    return names.findIndex((other) => plainName(other) === plain);
  }

  private howToName(purpose: Purpose): string {
    return `Name it with ${optionName(this.consumer, purpose === 'date' ? 'time' : purpose)}`;
  }

  private unknown(purpose: Purpose, name: string): InputError {
    const fix = suggest(name, this.heading.names);
    return new InputError(`There is no column "${name}" for the ${purpose}. ${fix}`);
  }

  private lack(purpose: Purpose, otherwise = ''): InputError {
    return new InputError(
      `It is not clear which column has the ${purpose}. ${this.howToName(purpose)}${otherwise}. ` +
        `The columns are: ${this.heading.names.join(', ')}.`,
    );
  }
}

export function chooseColumns(
  heading: Heading,
  reading: TraceReading,
  consumer: Consumer,
): Columns {
  return new ColumnChooser(heading, reading, consumer).choose();
}
