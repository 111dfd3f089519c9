import { PADDING_BYTES } from './id-table.js';

export const LINE_FEED = 0x0a;
export const MAX_FIELDS = 1024;

/** Bytes with a view of them, and with the padding that `IdTable` needs. */
export class Block {
  readonly bytes: Buffer;
  readonly view: DataView;

  constructor(readonly capacity: number) {
    this.bytes = Buffer.from(new ArrayBuffer(capacity + PADDING_BYTES));
    this.view = new DataView(this.bytes.buffer);
  }
}

/** One row of text, as the places of its fields in a segment. It is used again for the next. */
export class Row {
  block = new Block(0);
  readonly starts = new Int32Array(MAX_FIELDS);
  readonly ends = new Int32Array(MAX_FIELDS);
  /** Empty ones at the end are not counted, so a blank row has none. */
  fields = 0;
  /** More than 1 if a quoted field has a line break. */
  lines = 1;
  /** Why it could not be split. */
  fault: string | undefined = undefined;

  isEmpty(field: number): boolean {
    return field >= this.fields || this.starts[field] === this.ends[field];
  }

  text(field: number): string {
    if (this.isEmpty(field)) return '';
    return this.block.bytes.toString('utf8', this.starts[field], this.ends[field]).trim();
  }

  /** The field's value if it is up to 15 digits and nothing else, and otherwise NaN. */
  digits(field: number): number {
    const { bytes } = this.block;
    const start = this.starts[field]!;
    const end = this.ends[field]!;
    if (this.isEmpty(field) || end - start > 15) return NaN;
    let value = 0;
    for (let at = start; at < end; at++) {
      const digit = bytes[at]! - 0x30;
      if (digit < 0 || digit > 9) return NaN;
      value = 10 * value + digit;
    }
    return value;
  }
}

/** What `split` returns for a row that goes on beyond `end`. */
export const UNFINISHED = -1;

export interface Splitter {
  /**
   * Fills `row` from `start`, and returns where the next begins. The byte before `end` is a line
   * feed. With `isLast` there is no more to wait for.
   */
  split(row: Row, block: Block, start: number, end: number, isLast: boolean): number;
}
