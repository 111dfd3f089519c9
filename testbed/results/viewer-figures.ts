// Adds viewers' rows up into figures, as the table says.
import { addTo, ensure } from '../../model/collections.js';
import { quantileOfSorted, ratio } from '../../model/statistics.js';
import {
  viewerFigures,
  type Term,
  type ViewerFigureEntry,
  type ViewerFigureKey,
} from './figure-table.js';
import type { RequestRow, ViewerFigures } from './result.js';
import { percentilesOf, roundMean, roundMs, type Figure, type Percentiles } from './values.js';

const ownColumn: Term = (_row, own) => own;
const everyone: Term = () => 1;

/** One figure over some viewers. */
export class FigureTally {
  /** A sum is `part`, and a ratio is that over `whole`. */
  part = 0;
  whole = 0;
  /** For percentiles. */
  values: number[] = [];
  /** How many had a value. */
  private known = 0;
  private readonly of: Term;
  private readonly over: Term;

  constructor(
    private readonly key: ViewerFigureKey,
    readonly entry: ViewerFigureEntry,
    private readonly delayedAfterMs: number,
  ) {
    const { addsUp } = entry;
    this.of = addsUp.of ?? ownColumn;
    this.over = addsUp.as === 'ratio' ? addsUp.over : everyone;
  }

  add(row: RequestRow): void {
    const { entry, delayedAfterMs } = this;
    const own = entry.measure ? ((row[this.key as keyof RequestRow] ?? null) as Figure) : null;
    const value = this.of(row, own, delayedAfterMs);
    this.whole += this.over(row, own, delayedAfterMs) ?? 0;
    if (value === null) return;
    this.known++;
    if (entry.addsUp.as === 'percentiles') this.values.push(value);
    else this.part += value;
  }

  merge({ part, whole, values, known }: FigureTally): void {
    this.part += part;
    this.whole += whole;
    this.values = this.values.concat(values);
    this.known += known;
  }

  value(): Figure | Percentiles {
    const { entry, part, whole } = this;
    if (entry.addsUp.as === 'percentiles') return percentilesOf(this.values);
    if (entry.addsUp.as === 'sum') return whole > 0 && this.known === 0 ? null : roundMs(part);
    return entry.measure ? roundMean(ratio(part, whole)) : ratio(part, whole);
  }
}

export interface TallySetup {
  delayedAfterMs: number;
  hasNetwork: boolean;
}

export function isMeasurable(entry: ViewerFigureEntry, { hasNetwork }: TallySetup): boolean {
  return hasNetwork || !(entry.needsNetwork ?? entry.measure);
}

/** All figures over some viewers. It keeps no rows. */
export class ViewerTally {
  private readonly byKey = new Map<ViewerFigureKey, FigureTally>();
  private readonly all: FigureTally[];
  private readonly endings = new Map<string, number>();
  private readonly bySource = new Map<string, { requests: number; startupsMs: number[] }>();

  constructor(private readonly setup: TallySetup) {
    for (const [key, entry] of viewerFigures()) {
      if (isMeasurable(entry, setup))
        this.byKey.set(key, new FigureTally(key, entry, setup.delayedAfterMs));
    }
    this.all = [...this.byKey.values()];
  }

  /** All that the viewers asked for. */
  get bytes(): number {
    return this.byKey.get('byteHitRatio')!.whole;
  }

  add(row: RequestRow): void {
    for (const tally of this.all) tally.add(row);
    const source = ensure(this.bySource, row.prefixFrom, emptySource);
    source.requests++;
    if (row.endedBy) addTo(this.endings, row.endedBy, 1);
    if (row.startupMs !== null) source.startupsMs.push(row.startupMs);
  }

  addCarriedOver(row: RequestRow): void {
    for (const tally of this.all) if (tally.entry.countsAll) tally.add(row);
  }

  merge(other: ViewerTally): void {
    for (const [key, tally] of other.byKey) this.byKey.get(key)!.merge(tally);
    for (const [ending, count] of other.endings) addTo(this.endings, ending, count);
    for (const [name, { requests, startupsMs }] of other.bySource) {
      const source = ensure(this.bySource, name, emptySource);
      source.requests += requests;
      source.startupsMs = source.startupsMs.concat(startupsMs);
    }
  }

  figures(lastMileDrops: Figure): ViewerFigures {
    const figures = viewerFigures().map(([key]) => [key, this.byKey.get(key)?.value() ?? null]);
    const sources = [...this.bySource].sort(([a], [b]) => a.localeCompare(b));
    const byPrefixFrom = sources.map(([name, { requests, startupsMs }]) => [
      name,
      { requests, startupMs: this.setup.hasNetwork ? percentilesOf(startupsMs) : null },
    ]);
    return Object.fromEntries([
      ...figures,
      ['lastMileDrops', lastMileDrops],
      ['endedBy', this.setup.hasNetwork ? Object.fromEntries([...this.endings].sort()) : null],
      ['byPrefixFrom', Object.fromEntries(byPrefixFrom)],
    ]) as ViewerFigures;
  }
}

function emptySource(): { requests: number; startupsMs: number[] } {
  return { requests: 0, startupsMs: [] };
}

/** By `prefixFrom`, every percentile of start-up delay from 0 to 100: a distribution of fixed size. */
export function startupCurves(rows: RequestRow[]): Record<string, number[]> {
  const bySource = new Map<string, number[]>();
  for (const { prefixFrom, startupMs } of rows) {
    if (startupMs !== null) ensure(bySource, prefixFrom, () => []).push(startupMs);
  }
  return Object.fromEntries(
    [...bySource].map(([source, startupsMs]) => {
      const sorted = Float64Array.from(startupsMs).sort();
      const at = (percent: number): number => quantileOfSorted(sorted, percent / 100)!;
      return [source, Array.from({ length: 101 }, (_, percent) => at(percent))];
    }),
  );
}
