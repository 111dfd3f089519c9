import type { TraceFormat } from '../../../topology/trace-reading.js';
import type { IdTable } from './id-table.js';

/** Large enough that each of several caches works for long on its own memory. */
const BATCH_REQUESTS = 65_536;
const BAD_ROWS_KEPT = 20;

/** Requests in file order, as columns. The arrays are used again for the next batch. */
export interface Batch {
  keys: Int32Array;
  sizes: Float64Array;
  /** As the file has them: from any epoch, and in any order. 0 where they are not read. */
  timesMs: Float64Array;
  /** Numbers in place of addresses. Empty where they are not read. */
  clients: Int32Array;
}

/** Whoever a trace is read for. */
export interface Consumer {
  objects: IdTable;
  /** Clients are read only if this is given. */
  clients?: IdTable;
  /** Reading times costs time, and a row without one is a bad row. */
  times: 'required' | 'if present' | 'unused';
  take(batch: Batch): void;
}

export interface Skipped {
  malformed: number;
  sizeZero: number;
  /** In a log: not a GET, or not answered with a status of 2xx. */
  notCacheable: number;
}

/** How a trace was read. It quotes no row, so it can hold no client's address. */
export interface TraceSummary {
  file: string;
  format: TraceFormat;
  columns: Partial<Record<'id' | 'size' | 'time' | 'client', string>>;
  rows: number;
  requests: number;
  skippedRows: number;
  skipped: Skipped;
  /** The first malformed ones. In a binary trace a line is a record. */
  badRows: { line: number; reason: string }[];
}

/** Where a format's reader puts each row. It gathers requests into batches, and counts the rest. */
export class Intake {
  requests = 0;
  readonly skipped: Skipped = { malformed: 0, sizeZero: 0, notCacheable: 0 };
  readonly badRows: TraceSummary['badRows'] = [];
  private length = 0;
  private readonly sizes = new Float64Array(BATCH_REQUESTS);
  private readonly timesMs = new Float64Array(BATCH_REQUESTS);

  constructor(readonly consumer: Consumer) {}

  /** Completes a request whose id, and client if any, the consumer's tables have noted. */
  add(sizeBytes: number, timeMs: number): void {
    const index = this.length++;
    this.sizes[index] = sizeBytes;
    this.timesMs[index] = timeMs;
    if (this.length === BATCH_REQUESTS) this.flush();
  }

  reject(line: number, reason: string): void {
    if (this.skipped.malformed++ < BAD_ROWS_KEPT) this.badRows.push({ line, reason });
  }

  flush(): void {
    const { length } = this;
    this.requests += length;
    this.length = 0;
    this.consumer.take({
      keys: this.consumer.objects.takeKeys(),
      sizes: this.sizes.subarray(0, length),
      timesMs: this.timesMs.subarray(0, length),
      clients: this.consumer.clients?.takeKeys() ?? new Int32Array(0),
    });
  }
}
