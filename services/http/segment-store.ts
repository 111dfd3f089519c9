import type { Title } from '../../model/catalog.js';
import { ensure, firstPassing } from '../../model/collections.js';
import { companionsOf, goesWith } from '../../model/companions.js';
import {
  isShared,
  keyOf,
  keyOfSeries,
  objectOf,
  seriesBytes,
  seriesOfKey,
  type ObjectName,
  type Series,
} from '../../model/object-name.js';
import type { RoleContext } from '../runtime/context.js';
import { wholeContent, type Content } from './content.js';
import type { CacheStatus } from './messages.js';

/** The objects `from` up to `to` of a series, which age alike. */
interface Run {
  from: number;
  to: number;
  /** By this cache's own rule, and by the word of the origin, which is passed on. */
  staleMs: number;
  expiresMs: number | undefined;
}

/** By series, in order. */
export type StoreSnapshot = Map<number, Run[]>;

/**
 * The objects that have really been pulled through a cache. Its policy may have admitted more.
 * Synthetic video can be made again from its name, so for that this is only an index.
 */
export class SegmentStore {
  storedBytes = 0;
  private runs: StoreSnapshot = new Map();
  /** The bytes of real media, by object. */
  private readonly media = new Map<number, Uint8Array>();

  constructor(
    private readonly context: RoleContext,
    private readonly ttlMs = Infinity,
  ) {}

  has(series: Series, index: number): boolean {
    return this.runAt(series, index) !== undefined;
  }

  /** It is `stale` for `graceMs` after its time, and then `expired`. */
  lookUp(series: Series, index: number, nowMs: number, graceMs = 0): CacheStatus {
    const run = this.runAt(series, index);
    if (!run) return 'miss';
    if (nowMs < run.staleMs) return 'hit';
    return nowMs < run.staleMs + graceMs ? 'stale' : 'expired';
  }

  /** The next segment from which on it has what it lacked before, or lacks what it had. */
  nextChange(series: Series, index: number): number {
    const run = this.runsOf(series).find(({ to }) => to > index);
    return run ? (run.from > index ? run.from : run.to) : Infinity;
  }

  /** How many bytes of these objects it has, at the sizes of this rendition. */
  heldBytes(series: Series, from: number, to: number, rendition = series.rendition): number {
    const sized = rendition === series.rendition ? series : { video: series.video, rendition };
    let bytes = 0;
    for (const run of this.runsOf(series)) {
      const [start, end] = [Math.max(from, run.from), Math.min(to, run.to)];
      if (start < end) bytes += seriesBytes(this.context.catalog, sized, start, end);
    }
    return bytes;
  }

  hasAll(series: Series, from: number, to: number, nowMs = -Infinity): boolean {
    for (let run; from < to; from = run.to)
      if (!(run = this.runAt(series, from)) || run.staleMs <= nowMs) return false;
    return true;
  }

  contentOf(name: ObjectName): Content {
    const { context, media } = this;
    const data = media.size > 0 ? media.get(keyOf(context.catalog, name)) : undefined;
    const { expiresMs } = this.runAt(name, name.index)!;
    const read: Content['read'] | undefined =
      data && ((at, bytes) => data.subarray(at, at + bytes));
    return wholeContent(context, name, { source: 'local', cache: 'hit', expiresMs }, read);
  }

  add(series: Series, from: number, to: number, nowMs = 0, expiresMs?: number): void {
    if (from >= to) return;
    const { catalog } = this.context;
    const runs = ensure(this.runs, keyOfSeries(catalog, series), noRuns);
    const at = this.cut(runs, series, from, to);
    this.storedBytes += seriesBytes(catalog, series, from, to);
    const staleMs = Math.min(nowMs + this.ttlMs, expiresMs ?? Infinity);
    const before = at > 0 ? runs[at - 1] : undefined;
    const after = runs[at];
    if (after?.from === to && agesAs(after, staleMs, expiresMs)) to = runs.splice(at, 1)[0]!.to;
    if (before?.to === from && agesAs(before, staleMs, expiresMs)) before.to = to;
    else runs.splice(at, 0, { from, to, staleMs, expiresMs });
  }

  put(name: ObjectName, content: Content, nowMs: number): void {
    const { catalog } = this.context;
    this.add(name, name.index, name.index + 1, nowMs, content.expiresMs);
    const data = catalog.isMedia(name.video) && content.read(0, content.sizeBytes);
    // Copied, since a frame's bytes are a view of all that came from the broker with it.
    if (data) this.media.set(keyOf(catalog, name), new Uint8Array(data));
  }

  remove(series: Series, from: number, to: number): void {
    const key = keyOfSeries(this.context.catalog, series);
    const runs = this.runs.get(key);
    if (!runs) return;
    this.cut(runs, series, from, to);
    if (runs.length === 0) this.runs.delete(key);
  }

  /** What a start needs stays for as long as any rendition's first segment does. */
  removeWithCompanions(title: Title, from: number, to: number): void {
    const { catalog } = this.context;
    this.remove(title, from, to);
    const isPrefix = from === 0 && to <= catalog.prefixSegments(title.video);
    for (const range of companionsOf(catalog, title, from, to)) {
      const isOfStart = isShared(range) && (isPrefix || range.kind !== undefined);
      if (!isOfStart || !goesWith(catalog, range, 0, (other) => this.has(other, 0)))
        this.remove(range, range.from, range.to);
    }
  }

  snapshot(): StoreSnapshot {
    return this.runs;
  }

  /** Without a snapshot it becomes empty. */
  restore(snapshot: StoreSnapshot = new Map()): void {
    const { catalog } = this.context;
    this.runs = snapshot;
    this.media.clear();
    this.storedBytes = 0;
    for (const key of snapshot.keys())
      this.storedBytes += this.heldBytes(seriesOfKey(catalog, key), 0, Infinity);
  }

  /** Takes these objects out of their series' runs, and gives the place of the first run after them. */
  private cut(runs: Run[], series: Series, from: number, to: number): number {
    const { catalog } = this.context;
    for (let index = from; this.media.size > 0 && index < to; index++)
      this.media.delete(keyOf(catalog, objectOf(series, index)));
    let at = firstEndingAfter(runs, from);
    for (let run; (run = runs[at]) && run.from < to;) {
      const start = Math.max(from, run.from);
      const end = Math.min(to, run.to);
      this.storedBytes -= seriesBytes(catalog, series, start, end);
      if (run.from < start) {
        if (end < run.to) runs.splice(at + 1, 0, { ...run, from: end });
        run.to = start;
        at++;
      } else if (end < run.to) run.from = end;
      else runs.splice(at, 1);
    }
    return at;
  }

  private runsOf(series: Series): readonly Run[] {
    return this.runs.get(keyOfSeries(this.context.catalog, series)) ?? [];
  }

  private runAt(series: Series, index: number): Run | undefined {
    const runs = this.runsOf(series);
    const run = runs[firstEndingAfter(runs, index)];
    return run && run.from <= index ? run : undefined;
  }
}

function noRuns(): Run[] {
  return [];
}

function agesAs(run: Run, staleMs: number, expiresMs: number | undefined): boolean {
  return run.staleMs === staleMs && run.expiresMs === expiresMs;
}

function firstEndingAfter(runs: readonly Run[], index: number): number {
  return firstPassing(runs.length, (at) => runs[at]!.to > index);
}
