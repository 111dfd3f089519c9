import { InputError } from '../../../topology/input-error.js';
import type { TraceFormat, TraceReading } from '../../../topology/trace-reading.js';
import { NO_COLUMN, chooseColumns, type Columns } from './columns.js';
import type { Decoder } from './decoder.js';
import type { Layout } from './formats/text-format.js';
import type { Intake } from './intake.js';
import { LINE_FEED, Row, UNFINISHED, type Block, type Splitter } from './row.js';
import { TimeReader, unitInName } from './times.js';

/** Reads a size that is more than plain digits, as a spreadsheet may write it. NaN if it is none. */
function parseSize(text: string): number {
  // Logs write this for an answer without a body.
  if (text === '-') return 0;
  if (/^[1-9]\d{0,2}\.\d{3}$/.test(text)) {
    throw new InputError(`The size "${text}" is ambiguous. Write bytes as plain digits.`);
  }
  const grouped = /^([1-9]\d{0,2}([,.'’\s])\d{3}(?:\2\d{3})*)(?:[.,]0{1,2})?$/.exec(text)?.[1];
  const plain = grouped?.replace(/\D/g, '') ?? text.replace(',', '.');
  const bytes = /^\+?\d+(\.\d*)?(e\+?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  return Number.isSafeInteger(bytes) ? bytes : NaN;
}

const MAX_LINE_BYTES = 1_000_000;
const HASH = 0x23;

/** An `InputError` about one line of a trace. */
export class LineError extends InputError {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

/** Makes requests of the rows of any text format. */
export class RowDecoder implements Decoder {
  readonly columns: Decoder['columns'] = {};
  private readonly at: Columns;
  private readonly splitter: Splitter;
  private readonly times: TimeReader;
  private readonly row = new Row();
  private line = 1;

  constructor(
    readonly format: TraceFormat,
    private readonly layout: Layout,
    reading: TraceReading,
    private readonly intake: Intake,
  ) {
    const at = (this.at = chooseColumns(layout, reading, intake.consumer));
    this.splitter = layout.splitterFor(Object.values(at).filter((index) => index !== NO_COLUMN));
    this.times = new TimeReader(reading.timeUnit ?? unitInName(layout.names[at.time] ?? ''));
    for (const purpose of ['id', 'size', 'time', 'client'] as const) {
      if (at[purpose] !== NO_COLUMN) this.columns[purpose] = layout.names[at[purpose]];
    }
  }

  decode(block: Block, length: number, isLast: boolean): number {
    if (isLast) block.bytes[length++] = LINE_FEED;
    const end = block.bytes.subarray(0, length).lastIndexOf(LINE_FEED) + 1;
    try {
      const used = this.decodeRows(block, end, isLast);
      if (length - used <= MAX_LINE_BYTES) return used;
      throw new InputError('This line is longer than 1 MB. A trace has one request on each.');
    } catch (error) {
      throw error instanceof InputError ? new LineError(this.line, error.message) : error;
    }
  }

  private decodeRows(block: Block, end: number, isLast: boolean): number {
    const { row, splitter } = this;
    const { bytes } = block;
    const { headerLines } = this.layout;
    let start = 0;
    while (start < end) {
      // Where the id comes first, `#1` may be one, and such a line is a comment only if it is bad.
      const mayBeComment = bytes[start] === HASH;
      if (this.line <= headerLines || (mayBeComment && this.at.id !== 0)) {
        start = bytes.indexOf(LINE_FEED, start) + 1;
        this.line++;
        continue;
      }
      const next = splitter.split(row, block, start, end, isLast);
      if (next === UNFINISHED) break;
      const fault = row.fault ?? (row.fields === 0 ? undefined : this.takeRow());
      if (fault !== undefined && !mayBeComment) this.intake.reject(this.line, fault);
      this.line += row.lines;
      start = next;
    }
    return start;
  }

  /** Returns what is wrong with the row, if anything is. */
  private takeRow(): string | undefined {
    const { row, at, intake } = this;
    if (row.fields > this.layout.names.length) {
      return `it has ${row.fields} fields where others have ${this.layout.names.length}`;
    }
    if (at.status !== NO_COLUMN) {
      const status = /\d{3}$/.exec(row.text(at.status))?.[0];
      if (status === undefined) return 'it has no HTTP status';
      if (
        !status.startsWith('2') ||
        (at.method !== NO_COLUMN && !/^GET$/i.test(row.text(at.method)))
      ) {
        intake.skipped.notCacheable++;
        return undefined;
      }
    }
    if (row.isEmpty(at.id)) return 'it has no id';
    const sizeBytes = at.size === NO_COLUMN ? 1 : this.sizeBytes();
    if (Number.isNaN(sizeBytes)) {
      return row.isEmpty(at.size) ? 'it has no size' : 'its size is not a whole number of bytes';
    }
    const timeMs = at.time === NO_COLUMN ? 0 : this.timeMs();
    if (!Number.isFinite(timeMs)) return 'its time is neither a number nor a date';
    if (sizeBytes === 0) {
      intake.skipped.sizeZero++;
      return undefined;
    }
    const { view } = row.block;
    const { objects, clients } = intake.consumer;
    objects.note(view, row.starts[at.id]!, row.ends[at.id]!);
    if (at.client !== NO_COLUMN) {
      const start = row.isEmpty(at.client) ? 0 : row.starts[at.client]!;
      clients!.note(view, start, row.isEmpty(at.client) ? 0 : row.ends[at.client]!);
    }
    intake.add(sizeBytes, timeMs);
    return undefined;
  }

  private sizeBytes(): number {
    const digits = this.row.digits(this.at.size);
    return Number.isNaN(digits) ? parseSize(this.row.text(this.at.size)) : digits;
  }

  private timeMs(): number {
    const { row, at, times } = this;
    const digits = row.digits(at.time);
    if (!Number.isNaN(digits)) return times.fromNumber(digits);
    const text = row.text(at.time);
    const lacksDate = at.date !== NO_COLUMN && /^\d\d?:/.test(text);
    return times.fromText(lacksDate ? `${row.text(at.date)} ${text}` : text);
  }
}
