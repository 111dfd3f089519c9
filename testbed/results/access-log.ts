import { Catalog } from '../../model/catalog.js';
import { bytesOf, pathOf } from '../../model/object-name.js';
import type { CacheStatus } from '../../services/http/messages.js';
import type { ExchangeRecord } from '../../services/runtime/exchange-record.js';
import type { World } from '../../services/world.js';
import { CsvFile } from './csv-file.js';
import { roundMs } from './values.js';

/** One exchange at one node: a row of access.csv. docs/reference/results.md explains each column. */
export interface AccessRow {
  timeMs: number;
  node: string;
  from: string;
  session: string;
  method: 'GET' | 'HEAD';
  url: string;
  /** 0 if it had no answer when its node, or the run, ended. */
  status: number;
  cacheStatus: CacheStatus | null;
  size: number;
  sentBytes: number;
  durationMs: number;
  /** Of a segment: its playing time. */
  segmentMs: number | null;
}

const COLUMNS = [
  ...['timeMs', 'node', 'from', 'session', 'method', 'url', 'status', 'cacheStatus'],
  ...['size', 'sentBytes', 'durationMs', 'segmentMs'],
] as (keyof AccessRow)[];

export function accessRows(world: World): (node: string, record: ExchangeRecord) => AccessRow {
  const catalog = new Catalog(world.catalog);
  return (node, { atMs, durationMs, client, session, method, object, status, cache, bytes }) => ({
    // One that began in a ramp-up counts from its end.
    timeMs: roundMs(Math.max(0, atMs)),
    node,
    from: client,
    session,
    method,
    url: pathOf(catalog, object, world.scenario.media),
    status: status ?? 0,
    cacheStatus: cache ?? null,
    size: bytesOf(catalog, object),
    sentBytes: bytes,
    durationMs: roundMs(durationMs),
    segmentMs:
      object.kind === 'segment' && !catalog.isMedia(object.video) ? catalog.segmentMs : null,
  });
}

/** A URL is percent-encoded, and names are limited to plain characters, so nothing needs quoting. */
export class AccessCsv extends CsvFile {
  constructor(path: string) {
    super(path, COLUMNS);
  }

  add(row: AccessRow): void {
    for (const column of COLUMNS) {
      const value = row[column];
      if (typeof value === 'string') this.cells.text(value);
      else this.cells.number(value);
    }
    this.endRow();
  }
}
