// What is a request and what is an object, for every text format. A format only finds the fields.
import { InputError } from '../../../topology/input-error.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import { NO_COLUMN, chooseColumns, isSessionName, type Columns, type Heading } from './columns.js';
import { PURPOSES } from './fields.js';
import {
  SESSION_MARK,
  UNKNOWN_OFFSET,
  WHOLE,
  optionName,
  type Intake,
  type TraceSummary,
} from './intake.js';
import { ObjectNamer } from './object-namer.js';
import type { Row } from './row.js';
import { TimeReader, unitInName } from './times.js';
import { internalMarksIn } from './vendors.js';
import { segmentMsIn, sessionIn } from './viewer-marks.js';

/** With the forms that key-value traces have. */
const READS = /^GET(S|_LEASE)?$/i;
const PARTIAL_CONTENT = 206;
/** One range from a known byte: `bytes=5-`, `bytes 5-9/20`, or `5-9` alone. */
const ONE_RANGE = /^(?:bytes(?:[= ]|%20|%3D))?(\d+)-(\d*)(?:\/\S*)?\s*$/i;
const AMBIGUOUS_SIZE = /^[1-9]\d{0,2}\.\d{3}$/;
/** Where times are read only to check their order: the first rows, and then one in so many. */
const CHECKED_ROWS = { first: 2048, thenOneIn: 1024 };
const MAX_COUNT = 1_000_000;
const REPORTED = ['id', 'size', 'time', 'client', 'host', 'method', 'status'] as const;

/** Reads a size that is more than plain digits, as a spreadsheet may write it. NaN if it is none. */
function parseSize(text: string, hasFractions: boolean): number {
  // Logs write this for an answer without a body.
  if (text === '-') return 0;
  if (AMBIGUOUS_SIZE.test(text)) {
    if (hasFractions) return Math.round(Number(text));
    throw new InputError(`The size "${text}" is ambiguous. Write bytes as plain digits.`);
  }
  const grouped = /^([1-9]\d{0,2}([,.'’\s])\d{3}(?:\2\d{3})*)(?:[.,]\d{1,2})?$/.exec(text)?.[1];
  const plain = grouped?.replace(/\D/g, '') ?? text.replace(',', '.');
  const bytes = /^\+?\d+(\.\d*)?(e\+?\d+)?$/i.test(plain) ? Math.round(Number(plain)) : NaN;
  return Number.isSafeInteger(bytes) ? bytes : NaN;
}

/** Makes requests of the rows below one header. */
export class RequestRules {
  readonly at: Columns;
  readonly columns: TraceSummary['columns'] = {};
  /** The columns that are looked at. */
  readonly used: number[];
  /** Rows have HTTP's fields. Without them an id is used where it lies, which is much faster. */
  readonly isHttp: boolean;
  /** Only an id and a size are read. */
  private readonly isPlain: boolean;
  private readonly namer: ObjectNamer | undefined;
  private readonly times: TimeReader;
  private readonly readsTimes: boolean;
  private readonly hasFractions: boolean;
  private readonly ignoresRanges: boolean;
  /** For a log of several nodes: the column that names them, and the one to read. */
  private readonly node: { at: number; name: string | undefined; fromAt: number } | undefined;
  private readonly internalMarks: [column: number, value: RegExp][];
  private readonly namesSessions: boolean;
  /** Until a time is next checked. */
  private rowsLeft = 0;
  private rowsChecked = 0;

  constructor(
    heading: Heading,
    reading: TraceReading,
    private readonly intake: Intake,
  ) {
    const { consumer } = intake;
    const { names, vendor, sample } = heading;
    const at = (this.at = chooseColumns(heading, reading, consumer));
    const has = (column: number): boolean => column !== NO_COLUMN;
    const hasUrls = [at.status, at.host, at.query, at.request].some(has);
    if (hasUrls || at.withQuery !== undefined) this.namer = new ObjectNamer(at, intake);
    this.isHttp =
      this.namer !== undefined ||
      [at.method, at.contentRange, at.range, at.rangeStart, at.count, at.headerBytes].some(has);
    const nodeAt = this.isHttp ? names.indexOf('node') : NO_COLUMN;
    if (has(nodeAt)) {
      this.node = { at: nodeAt, name: reading.node, fromAt: names.indexOf('from') };
      consumer.namesSenders = has(this.node.fromAt);
    }
    this.internalMarks = internalMarksIn(names, vendor);
    this.namesSessions = isSessionName(names[at.client] ?? '');
    const others = [
      nodeAt,
      this.node?.fromAt ?? NO_COLUMN,
      ...this.internalMarks.map(([column]) => column),
    ];
    this.used = [...new Set([...PURPOSES.map((purpose) => at[purpose]), ...others].filter(has))];
    if (has(at.status)) intake.keepStarts();
    this.ignoresRanges = reading.range === 'none';
    const unit = reading.timeUnit ?? vendor?.timeUnit ?? unitInName(names[at.time] ?? '');
    this.times = new TimeReader(unit, optionName(consumer, 'timeUnit'), names[at.time]);
    this.readsTimes = has(at.time) && (consumer.times !== 'unused' || reading.time !== undefined);
    this.isPlain = !this.isHttp && !this.readsTimes && has(at.size) && !consumer.clients;
    this.hasFractions = sample.some((row) => /^\d+\.(\d\d?|\d{4,})$/.test(row[at.size] ?? ''));
    for (const purpose of REPORTED) {
      if (has(at[purpose]) && (purpose !== 'time' || this.readsTimes)) {
        this.columns[purpose] = names[at[purpose]];
      }
    }
  }

  /** Returns what is wrong with the row, if anything is. */
  take(row: Row): string | undefined {
    const { at, intake } = this;
    // The usual row of a plain table, in few enough steps for the compiler to inline them.
    const sizeBytes = this.isPlain && this.rowsLeft > 0 ? row.digits(at.size) : 0;
    if (!(sizeBytes > 0) || row.isEmpty(at.id)) return this.takeAny(row);
    this.rowsLeft--;
    intake.consumer.objects.note(row.block.view, row.starts[at.id]!, row.ends[at.id]!);
    intake.add(sizeBytes, 0);
    return undefined;
  }

  private takeAny(row: Row): string | undefined {
    const { at, intake } = this;
    let status = 0;
    if (this.node && !intake.readsNode(row.text(this.node.at), this.node.name)) return undefined;
    if (this.isHttp) {
      if (this.isInternal(row)) {
        intake.skipInternal();
        return undefined;
      }
      status = this.statusOf(row);
      if (Number.isNaN(status)) return 'it has no HTTP status';
      if (status < 200 || status > 299 || !this.isRead(row)) {
        intake.skipped.notCacheable++;
        return undefined;
      }
    }
    if (row.isEmpty(at.id)) return 'it has no id';
    const sizeBytes = at.size === NO_COLUMN ? 1 : this.bytesIn(row, at.size);
    if (Number.isNaN(sizeBytes)) {
      return row.isEmpty(at.size) ? 'it has no size' : 'its size is not a number of bytes';
    }
    const timeMs = this.readsTimes ? this.timeMs(row) : 0;
    if (!Number.isFinite(timeMs)) return 'its time is neither a number nor a date';
    if (this.readsTimes) intake.order.note(timeMs);
    else if (this.rowsLeft-- <= 0) this.checkTime(row);
    if (sizeBytes === 0) {
      intake.skipped.sizeZero++;
    } else if (this.isHttp) {
      return this.addHttp(row, status, sizeBytes, timeMs);
    } else {
      this.noteIds(row, 0);
      intake.add(sizeBytes, timeMs);
    }
    return undefined;
  }

  private addHttp(row: Row, status: number, sent: number, timeMs: number): string | undefined {
    const { at, intake } = this;
    const count = at.count === NO_COLUMN ? 1 : row.digits(at.count);
    if (!(count >= 1 && count <= MAX_COUNT)) return 'its count is not from 1 to a million';
    const [start, end] = this.rangeOf(row, status);
    const sizeBytes = at.size === NO_COLUMN ? sent : this.bodyBytes(row, sent, end - start + 1);
    if (sizeBytes <= 0) {
      intake.skipped.sizeZero++;
      return undefined;
    }
    for (let left = count; left > 0; left--) {
      this.noteIds(row, start === WHOLE ? sizeBytes : 0);
      intake.addPart(sizeBytes, timeMs, start);
    }
    return undefined;
  }

  /** What was sent may include the headers, or end early. */
  private bodyBytes(row: Row, sent: number, rangeBytes: number): number {
    const { headerBytes, length } = this.at;
    const body = headerBytes === NO_COLUMN ? sent : sent - (this.bytesIn(row, headerBytes) || 0);
    const most = length === NO_COLUMN ? Infinity : this.bytesIn(row, length) || Infinity;
    return Math.min(body, most, rangeBytes > 0 ? rangeBytes : Infinity);
  }

  private isInternal(row: Row): boolean {
    for (const [column, value] of this.internalMarks) if (value.test(row.text(column))) return true;
    const fromAt = this.node?.fromAt ?? NO_COLUMN;
    return fromAt !== NO_COLUMN && this.intake.consumer.innerNodes?.has(row.text(fromAt)) === true;
  }

  private noteIds(row: Row, wholeBytes: number): void {
    const { at, namer } = this;
    const { objects, clients } = this.intake.consumer;
    const { view } = row.block;
    if (namer) namer.note(row, wholeBytes);
    else objects.note(view, row.starts[at.id]!, row.ends[at.id]!);
    if (!clients) return;
    const hasClient = at.client !== NO_COLUMN && !row.isEmpty(at.client);
    const session = namer && this.sessionOf(row, namer, hasClient);
    if (session) namer.write(clients, SESSION_MARK + session);
    else if (hasClient) clients.note(view, row.starts[at.client]!, row.ends[at.client]!);
    // Another file of the same trace may have clients.
    else clients.note(view, 0, 0);
  }

  /** It also passes on what else the row says of its viewer. */
  private sessionOf(row: Row, { marks }: ObjectNamer, hasClient: boolean): string | undefined {
    const { at, intake } = this;
    const { token, cmcd } = marks;
    let segmentMs = cmcd === '' ? NaN : segmentMsIn(cmcd);
    if (at.segmentMs !== NO_COLUMN) segmentMs = parseFloat(row.text(at.segmentMs));
    intake.consumer.noteMarks?.(intake.nextRequest, token, segmentMs);
    const named = hasClient && this.namesSessions ? row.text(at.client) : '-';
    return named !== '-' ? named : cmcd === '' ? undefined : sessionIn(cmcd);
  }

  /** 0 for a request that was never answered. */
  private statusOf(row: Row): number {
    const column = this.at.status;
    if (column === NO_COLUMN) return 200;
    const digits = row.digits(column);
    if (!Number.isNaN(digits)) return digits;
    const text = row.text(column);
    return /^-1?$/.test(text) ? 0 : Number(/^(?:\w+\/)?(\d{3})\b/.exec(text)?.[1]);
  }

  private isRead(row: Row): boolean {
    const { method, request } = this.at;
    if (method !== NO_COLUMN) return READS.test(row.text(method));
    return request === NO_COLUMN || !/^(?!GET )[A-Z]+ /.test(row.text(request));
  }

  /** The first and last byte, of which the last may be NaN. A 200 is whole, whatever was asked. */
  private rangeOf(row: Row, status: number): [start: number, end: number] {
    const { at } = this;
    const isPartial = status === PARTIAL_CONTENT;
    if (this.ignoresRanges || (at.status !== NO_COLUMN && !isPartial)) return [WHOLE, NaN];
    const text = (column: number): string => (column === NO_COLUMN ? '' : row.text(column));
    const header = ONE_RANGE.exec(text(at.contentRange)) ?? ONE_RANGE.exec(text(at.range));
    const start = parseInt(header?.[1] ?? text(at.rangeStart));
    const end = parseInt(header?.[2] ?? text(at.rangeEnd));
    // Meta writes a whole object as the range from 0 to -1.
    if (start > 0 || (start === 0 && (isPartial || end !== -1))) return [start, end];
    return [isPartial ? UNKNOWN_OFFSET : WHOLE, NaN];
  }

  private bytesIn(row: Row, column: number): number {
    const digits = row.digits(column);
    return Number.isNaN(digits) ? parseSize(row.text(column), this.hasFractions) : digits;
  }

  private timeMs(row: Row): number {
    const { at, times } = this;
    const digits = row.digits(at.time);
    if (!Number.isNaN(digits)) return times.fromNumber(digits);
    const text = row.text(at.time);
    const lacksDate = at.date !== NO_COLUMN && /^\d\d?:/.test(text);
    return times.fromText(lacksDate ? `${row.text(at.date)} ${text}` : text);
  }

  private checkTime(row: Row): void {
    this.rowsLeft = ++this.rowsChecked < CHECKED_ROWS.first ? 0 : CHECKED_ROWS.thenOneIn - 1;
    if (this.at.time === NO_COLUMN) return;
    try {
      const timeMs = this.timeMs(row);
      if (Number.isFinite(timeMs)) this.intake.order.note(timeMs);
    } catch (error) {
      // Nothing depends on these times, so an ambiguous one is only not checked.
      if (!(error instanceof InputError)) throw error;
    }
  }
}
