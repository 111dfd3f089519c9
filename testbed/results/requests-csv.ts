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
  'id,community,video,arrivalMs,prefixFrom,startupMs,stalls,outcome,stallMs,version,bytes,hitBytes,retries,abandoned,playedMs,segments,rebufferRatio,meanBitrateKbps,switches,qoe,liveLatencyMs,access,file'.split(
    ',',
  );

/** A row stays on one line, whatever a file is called. */
function quoted(text: string): string {
  return csvText([[printable(text)]]).slice(0, -1);
}

/** Only `file` needs quoting: other names are limited to plain characters. */
export class RequestsCsv extends CsvFile {
  private readonly furtherColumns: (keyof RequestRow)[];

  /** With `keptBytes` it goes on in a file that exists, with the columns that it has. */
  constructor(path: string, keptBytes?: number) {
    const columns =
      keptBytes === undefined
        ? [...new Set([...FIRST_COLUMNS, 'qoeSum', ...measuredKeys(), 'player', 'endedBy'])]
        : headerOf(path);
    super(path, columns, keptBytes);
    this.furtherColumns = columns.slice(FIRST_COLUMNS.length) as (keyof RequestRow)[];
  }

  /** The first are spelled out, since looking each up by its name would take as long as a replay. */
  add(row: RequestRow): void {
    const { cells } = this;
    cells.text(row.id);
    cells.text(row.community);
    cells.number(row.video);
    cells.number(roundMs(row.arrivalMs));
    cells.text(row.prefixFrom);
    cells.number(row.startupMs);
    cells.number(row.stalls);
    cells.text(row.outcome);
    cells.number(row.stallMs);
    cells.number(row.version);
    cells.number(row.bytes);
    cells.number(row.hitBytes);
    cells.number(row.retries);
    cells.number(row.abandoned);
    cells.number(row.playedMs);
    cells.number(row.segments);
    cells.number(row.rebufferRatio);
    cells.number(row.meanBitrateKbps);
    cells.number(row.switches);
    cells.number(row.qoe);
    cells.number(row.liveLatencyMs);
    cells.text(row.access);
    cells.text(row.file === undefined ? '' : quoted(row.file));
    for (const column of this.furtherColumns) {
      const value = row[column];
      if (typeof value === 'string') cells.text(value);
      else cells.number(value);
    }
    this.endRow();
  }
}

function headerOf(path: string): string[] {
  const bytes = writing(path, () => readFileSync(path));
  return bytes.toString('utf8', 0, bytes.indexOf('\n')).split(',');
}
