import { LINE_FEED, MAX_FIELDS, UNFINISHED, type Block, type Row, type Splitter } from './row.js';

const TAB = 0x09;
const SPACE = 0x20;
const QUOTE = 0x22;
/** A quote that stays open for longer was never meant as one. */
const MAX_QUOTED_BYTES = 32 * 1024;

const fourOf = (byte: number): number => Math.imul(Math.min(byte, 0xff), 0x01010101);
const LINE_FEEDS = fourOf(LINE_FEED);

/** Its lowest bit that is set, if any, lies in the word's first zero byte. */
const markZeros = (word: number): number => (word - 0x01010101) & ~word & 0x80808080;

/** Splits CSV and its kin in place. A space as the delimiter stands for any run of blanks. */
export class DelimitedSplitter implements Splitter {
  private readonly delimiter: number;
  private readonly otherDelimiter: number;
  private readonly otherBlank: number;

  constructor(delimiter: string) {
    this.delimiter = delimiter.charCodeAt(0);
    this.otherDelimiter = this.delimiter === SPACE ? TAB : this.delimiter;
    this.otherBlank = this.delimiter === TAB ? SPACE : TAB;
  }

  split(row: Row, block: Block, start: number, end: number, isLast: boolean): number {
    const { otherBlank } = this;
    const { bytes, view } = block;
    const { starts, ends } = row;
    row.block = block;
    row.lines = 1;
    row.fault = undefined;
    let fields = 0;
    for (let at = start, field = 0; field < MAX_FIELDS; at++, field++) {
      let byte = bytes[at]!;
      while (byte === SPACE || byte === otherBlank) byte = bytes[++at]!;
      let from = at;
      if (byte === QUOTE) {
        at = this.closeQuote(row, ++from, end);
        if (at === end && !isLast && end - from < MAX_QUOTED_BYTES) return UNFINISHED;
        if (at === end || !this.endsField(bytes, at + 1)) {
          return refuse(row, start, 'a quote is not closed');
        }
      }
      const closedAt = byte === QUOTE ? at : -1;
      at = this.fieldEnd(view, at);
      let to = closedAt < 0 ? at : closedAt;
      while (to > from && bytes[to - 1]! <= SPACE) to--;
      starts[field] = from;
      ends[field] = to;
      if (to > from) fields = field + 1;
      if (bytes[at] !== LINE_FEED) continue;
      row.fields = fields;
      return at + 1;
    }
    return refuse(row, start, `it has more than ${MAX_FIELDS} fields`);
  }

  /** The place of the next delimiter or line feed. It reads four bytes at a time. */
  private fieldEnd(view: DataView, from: number): number {
    const delimiters = fourOf(this.delimiter);
    const otherDelimiters = fourOf(this.otherDelimiter);
    for (let at = from; ; at += 4) {
      const word = view.getInt32(at, true);
      const marks =
        markZeros(word ^ delimiters) |
        markZeros(word ^ otherDelimiters) |
        markZeros(word ^ LINE_FEEDS);
      if (marks !== 0) return at + ((31 - Math.clz32(marks & -marks)) >> 3);
    }
  }

  /** The place of the closing quote, or `end`. Two in a row stand for one in the text. */
  private closeQuote(row: Row, from: number, end: number): number {
    const { bytes } = row.block;
    const limit = Math.min(end, from + MAX_QUOTED_BYTES);
    for (let at = from; at < limit; at++) {
      if (bytes[at] === LINE_FEED) row.lines++;
      else if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) return at - 1;
    }
    return end;
  }

  private endsField(bytes: Buffer, from: number): boolean {
    for (let at = from; ; at++) {
      const byte = bytes[at]!;
      if (byte === this.delimiter || byte === this.otherDelimiter || byte === LINE_FEED)
        return true;
      if (byte > SPACE) return false;
    }
  }
}

/** Gives up one line only, so that a stray quote cannot swallow the rows after it. */
function refuse(row: Row, start: number, fault: string): number {
  row.fault = fault;
  row.lines = 1;
  return row.block.bytes.indexOf(LINE_FEED, start) + 1;
}
