import { readFileSync } from 'node:fs';
import { csvText } from '../system/csv.js';
import { printable } from '../system/table.js';
import { writing } from '../system/writing.js';
import { CsvFile } from './csv-file.js';
import { measuredKeys } from './figure-table.js';
import type { RequestRow } from './result.js';
import { roundMs } from './values.js';

/** Programs may read these by their places, so the table's further columns follow them. */
const FIRST_COLUMNS =
  'id,community,video,arrivalMs,prefixFrom,startupMs,stalls,outcome,stallMs,version,bytes,hitBytes,retries,abandoned,playedMs,segments,rebufferRatio,meanBitrateKbps,switches,qoe,liveLatencyMs,access,file,qoeSum';

/** A row stays on one line, whatever a file is called. */
function quoted(text: string): string {
  return csvText([[printable(text)]]).slice(0, -1);
}

/** Only `file` needs quoting: other names are limited to plain characters. */
export class RequestsCsv extends CsvFile {
  private readonly columns: (keyof RequestRow)[];

  /** With `keptBytes` it goes on in a file that exists, with the columns that it has. */
  constructor(path: string, keptBytes?: number) {
    const columns =
      keptBytes === undefined
        ? [...new Set([...FIRST_COLUMNS.split(','), ...measuredKeys()])]
        : headerOf(path);
    super(path, columns, keptBytes);
    this.columns = columns as (keyof RequestRow)[];
  }

  add(row: RequestRow): void {
    const { cells } = this;
    for (const column of this.columns) {
      const value = row[column];
      if (typeof value === 'string') cells.text(column === 'file' ? quoted(value) : value);
      else cells.number(column === 'arrivalMs' ? roundMs(row.arrivalMs) : value);
    }
    this.endRow();
  }
}

function headerOf(path: string): string[] {
  const bytes = writing(path, () => readFileSync(path));
  return bytes.toString('utf8', 0, bytes.indexOf('\n')).split(',');
}
