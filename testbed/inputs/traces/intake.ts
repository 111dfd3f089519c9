import type { TraceFormat } from '../../../topology/trace-reading.js';
import type { Purpose } from './fields.js';
import type { IdTable } from './id-table.js';
import { TimeOrder } from './time-order.js';

/** Large enough that each of several caches works for long on its own memory. */
const BATCH_REQUESTS = 65_536;
const BAD_ROWS_KEPT = 20;
/** More than a scenario may have. */
const NODES_KEPT = 1000;

/** In place of a first byte: the answer was the whole object, or a part that the log does not place. */
export const WHOLE = -1;
export const UNKNOWN_OFFSET = -2;

/** Begins a client's id that is a session's, and not an address which people may share. */
export const SESSION_MARK = '\0';

/** Requests in file order, as columns. The arrays are used again for the next batch. */
export interface Batch {
  keys: Int32Array;
  sizes: Float64Array;
  /** As the file has them: from any epoch, and in any order. 0 where they are not read. */
  timesMs: Float64Array;
  /** Numbers in place of addresses. Empty where they are not read. */
  clients: Int32Array;
  /** In a log of HTTP: where in its object each answer began. */
  starts?: Float64Array;
}

export interface Caller {
  /** The trace is named by a scenario, and not given to `streambed replay`. */
  isScenario?: boolean;
}

/** How the user gives a key of `TraceReading` here, for a message that advises it. */
export function optionName({ isScenario }: Caller, key: string): string {
  return isScenario ? `trace.${key}` : `--${key.replace(/[A-Z]/, '-$&').toLowerCase()}`;
}

/** Whoever a trace is read for. */
export interface Consumer extends Caller {
  objects: IdTable;
  /** Clients are read only if this is given. */
  clients?: IdTable;
  /** Reading times costs time, and a row without one is a bad row. */
  times: 'required' | 'if present' | 'unused';
  take(batch: Batch): void;
  /** The rest is for those who look for sessions. Whether the query adds nothing to this path. */
  knowsByPath?(path: string): boolean;
  /** For each request to a URL: the viewer's token or '', and the playing time that it states or NaN. */
  noteMarks?(request: number, token: string, segmentMs: number): void;
  /** The host of the ids that begin with a path, if the log names one. */
  site?: string;
  /** In a log of several nodes: those whose own requests are left out. */
  innerNodes?: ReadonlySet<string>;
  /** All that such a log names, and whether it says who sent each request. */
  nodes?: ReadonlySet<string>;
  namesSenders?: boolean;
}

export interface Skipped {
  malformed: number;
  sizeZero: number;
  /** Not a GET, or not answered with a status of 2xx. */
  notCacheable: number;
  /** Requests from one of the CDN's caches to another, if there are any. */
  internal?: number;
}

/** How a trace was read. It quotes no row, so it can hold no client's address. */
export interface TraceSummary {
  file: string;
  /** In the order of reading, if there are several. */
  files?: string[];
  format: TraceFormat;
  vendor?: string;
  columns: Partial<Record<Purpose, string>>;
  rows: number;
  requests: number;
  skippedRows: number;
  skipped: Skipped;
  /** The first few that a column `node` names, unless the rows of exactly one were read. */
  nodes?: string[];
  /** The first malformed ones. In a binary trace a line is a record. */
  badRows: { file?: string; line: number; reason: string }[];
  /** Counts of rows, and a share of them, that may make the figures wrong. */
  anomalies: Intake['anomalies'] & { outOfOrderShare: number; hostlessPaths: number };
}

export function hasSizes({ format, columns }: Pick<TraceSummary, 'format' | 'columns'>): boolean {
  return format === 'oracleGeneral' || columns.size !== undefined;
}

/** Where a format's reader puts each row. It gathers requests into batches, and counts the rest. */
export class Intake {
  /** Those that the log names. */
  readonly nodes = new Set<string>();
  requests = 0;
  readonly skipped: Skipped = { malformed: 0, sizeZero: 0, notCacheable: 0 };
  readonly badRows: TraceSummary['badRows'] = [];
  readonly anomalies = {
    unknownOffsets: 0,
    mergedQueries: 0,
    strippedQueries: 0,
    droppedTokens: 0,
    splitQueries: 0,
  };
  /** In a log that has no field for the host. */
  readonly hosts = { first: undefined as string | undefined, areSeveral: false, pathsAlone: 0 };
  readonly order = new TimeOrder();
  /** The one being read, if there are several. */
  file: string | undefined;
  private starts: Float64Array | undefined;
  private length = 0;
  private readonly sizes = new Float64Array(BATCH_REQUESTS);
  private readonly timesMs = new Float64Array(BATCH_REQUESTS);

  constructor(readonly consumer: Consumer) {}

  /** The number of the request that is added next. */
  get nextRequest(): number {
    return this.requests + this.length;
  }

  /** Completes a request whose id, and client if any, the consumer's tables have noted. */
  add(sizeBytes: number, timeMs: number): void {
    const index = this.length++;
    this.sizes[index] = sizeBytes;
    this.timesMs[index] = timeMs;
    if (this.length === BATCH_REQUESTS) this.flush();
  }

  /** As `add`, for a row that may be a byte range. */
  addPart(sizeBytes: number, timeMs: number, start: number): void {
    if (start === UNKNOWN_OFFSET) this.anomalies.unknownOffsets++;
    if (start !== WHOLE) this.keepStarts()[this.length] = start;
    this.add(sizeBytes, timeMs);
  }

  readsNode(node: string, chosen = node): boolean {
    if (this.nodes.size < NODES_KEPT) this.nodes.add(node);
    return node === chosen;
  }

  skipInternal(): void {
    this.skipped.internal = (this.skipped.internal ?? 0) + 1;
  }

  keepStarts(): Float64Array {
    return (this.starts ??= new Float64Array(BATCH_REQUESTS).fill(WHOLE));
  }

  reject(line: number, reason: string): void {
    if (this.skipped.malformed++ < BAD_ROWS_KEPT)
      this.badRows.push({ file: this.file, line, reason });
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
      starts: this.starts?.subarray(0, length),
    });
    this.starts?.fill(WHOLE, 0, length);
  }
}
