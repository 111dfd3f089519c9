import { NO_COLUMN, type Columns } from './columns.js';
import type { IdTable } from './id-table.js';
import type { Intake } from './intake.js';
import { Block, type Row } from './row.js';
import { ViewerMarks, isVideoFile } from './viewer-marks.js';

const ABSOLUTE_URL = /^[a-z]+:\/\/([^/?]*)(.*)$/is;
const REQUEST_LINE = /^[A-Z]+ (.*?)(?: HTTP\/\S+)?$/s;
/** Enough to notice a merger, and bounded, since a log may have any number of paths. */
const WATCHED_PATHS = 100_000;
/** Headers and encodings make the answers for one object differ by less than this share. */
const SAME_SIZE_SHARE = 0.1;

/** Names a row's object by its host, its path, and its query where that counts. */
export class ObjectNamer {
  /** Those of the last row. */
  readonly marks = new ViewerMarks();
  private block = new Block(1024);
  /** By name without a query: the first query that came with it. */
  private readonly firsts = new Map<string, { query: string; sizeBytes: number }>();

  constructor(
    private readonly at: Columns,
    private readonly intake: Intake,
  ) {}

  /** `wholeBytes` is 0 for a part. */
  note(row: Row, wholeBytes: number): void {
    this.write(this.intake.consumer.objects, this.nameOf(row, wholeBytes));
  }

  write(table: IdTable, id: string): void {
    if (this.block.capacity < id.length) this.block = new Block(2 * id.length);
    const { bytes, view } = this.block;
    table.note(view, 0, bytes.write(id, 'latin1'));
  }

  private nameOf(row: Row, wholeBytes: number): string {
    const { at, marks } = this;
    const { anomalies, consumer } = this.intake;
    let target = textOf(row, at.id);
    if (at.request === at.id) target = REQUEST_LINE.exec(target)?.[1] ?? target;
    const logged = textOf(row, at.host);
    let host = logged;
    const absolute = ABSOLUTE_URL.exec(target);
    if (absolute) [, host = '', target = ''] = absolute;
    const mark = target.indexOf('?');
    if (mark >= 0 && mark === target.length - 1) anomalies.strippedQueries++;
    const given = mark < 0 ? target : target.slice(0, mark);
    const isVideo = isVideoFile(given);
    marks.read(
      given,
      mark < 0 ? textOf(row, at.query).replace(/^\?/, '') : target.slice(mark + 1),
      isVideo && at.withQuery !== true,
    );
    const { path, query, token } = marks;
    const keepsQuery = at.withQuery ?? mark >= 0;
    if (token !== '' && (keepsQuery || path !== given)) anomalies.droppedTokens++;
    const site = this.siteOf(host, logged === '' && path.startsWith('/'));
    const name = site === '' || path.startsWith('/') ? site + path : `${site}/${path}`;
    if (query === '') return name;
    if (consumer.knowsByPath?.(path)) {
      marks.token += query;
      return name;
    }
    const isWatched = wholeBytes > 0 && (!keepsQuery || (isVideo && at.withQuery === undefined));
    if (isWatched) this.watch(name, query, wholeBytes, keepsQuery);
    return keepsQuery ? `${name}?${query}` : name;
  }

  /** HTTP/2 is logged with whole URLs, and HTTP/1.1 beside it with paths. Those are the first host's. */
  private siteOf(host: string, mayLackHost: boolean): string {
    const { hosts } = this.intake;
    const site = host.toLowerCase().replace(/:(80|443)$/, '');
    if (!mayLackHost) return site;
    if (site === '') hosts.pathsAlone++;
    else if (site === (hosts.first ??= site)) return '';
    else hosts.areSeveral = true;
    return site;
  }

  private watch(name: string, query: string, sizeBytes: number, keepsQuery: boolean): void {
    const { anomalies } = this.intake;
    const first = this.firsts.get(name);
    if (!first) {
      if (this.firsts.size < WATCHED_PATHS) this.firsts.set(name, { query, sizeBytes });
      return;
    }
    if (first.query === query) return;
    const leeway = SAME_SIZE_SHARE * Math.max(sizeBytes, first.sizeBytes);
    const isSameSize = Math.abs(sizeBytes - first.sizeBytes) <= leeway;
    if (keepsQuery && isSameSize) anomalies.splitQueries++;
    if (!keepsQuery && !isSameSize) anomalies.mergedQueries++;
  }
}

/** One character for each byte, so that ids in any code page stay distinct. */
function textOf(row: Row, column: number): string {
  if (column === NO_COLUMN || row.isEmpty(column)) return '';
  const text = row.block.bytes.toString('latin1', row.starts[column], row.ends[column]);
  return text === '-' ? '' : text;
}
