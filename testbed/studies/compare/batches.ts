import { firstPassing } from '../../../model/collections.js';
import { ratio, sum } from '../../../model/statistics.js';
import {
  viewerFigures,
  type ViewerFigureEntry,
  type ViewerFigureKey,
} from '../../results/figure-table.js';
import type { RequestRow } from '../../results/result.js';
import type { Figure } from '../../results/values.js';
import { FigureTally } from '../../results/viewer-figures.js';

/** How often each batch counts. */
export type Weights = readonly number[];

/** One figure by batch, which gives its value under any weighting of the batches. */
export class BatchedFigure {
  /** Older runs lack some columns. */
  isKnown = true;
  private readonly tallies: FigureTally[];
  private sorted: { all: Float64Array; byBatch: Float64Array[] } | undefined;

  constructor(
    private readonly key: ViewerFigureKey,
    readonly entry: ViewerFigureEntry,
    batches: number,
    delayedAfterMs: number,
  ) {
    this.tallies = Array.from(
      { length: batches },
      () => new FigureTally(key, entry, delayedAfterMs),
    );
  }

  add(row: RequestRow, batch: number): void {
    if (this.entry.measure && !(this.key in row)) this.isKnown = false;
    this.tallies[batch]!.add(row);
  }

  /** A sum is over as many requests as the run had. To be called only once every request has been added. */
  value(weights: Weights, quantile = 0.5): Figure {
    const { tallies, entry } = this;
    if (entry.addsUp.as === 'percentiles') return this.quantile(quantile, weights);
    const weighted = (side: 'part' | 'whole'): number =>
      sum(tallies.map((tally, batch) => tally[side] * weights[batch]!));
    const scale = entry.addsUp.as === 'sum' ? sum(tallies.map(({ whole }) => whole)) : 1;
    return ratio(weighted('part') * scale, weighted('whole'));
  }

  /** By nearest rank, as in a result. */
  private quantile(share: number, weights: Weights): Figure {
    const { all, byBatch } = (this.sorted ??= {
      all: Float64Array.from(this.tallies.flatMap(({ values }) => values)).sort(),
      byBatch: this.tallies.map(({ values }) => Float64Array.from(values).sort()),
    });
    const countUpTo = (value: number): number =>
      sum(
        byBatch.map((own, i) => weights[i]! * firstPassing(own.length, (at) => own[at]! > value)),
      );
    const rank = Math.ceil(share * countUpTo(Infinity));
    return rank > 0 ? all[firstPassing(all.length, (at) => countUpTo(all[at]!) >= rank)]! : null;
  }
}

/** A run's requests in batches. */
export class Batches {
  added = 0;
  readonly figures = new Map<string, BatchedFigure>();

  constructor(
    private readonly count: number,
    readonly requests: number,
    delayedAfterMs: number,
  ) {
    for (const [key, entry] of viewerFigures())
      if (entry.better) this.figures.set(key, new BatchedFigure(key, entry, count, delayedAfterMs));
  }

  /** Where the next request goes if the batches are to be consecutive and of one size. */
  get nextBatch(): number {
    const { count } = this;
    return Math.min(count - 1, Math.floor((count * this.added) / Math.max(1, this.requests)));
  }

  add(row: RequestRow, batch = this.nextBatch): void {
    this.added++;
    for (const figure of this.figures.values()) figure.add(row, batch);
  }
}
