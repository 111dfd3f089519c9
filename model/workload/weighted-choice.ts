import type { Random } from '../random.js';
import { sum } from '../statistics.js';

/** Draws an index in proportion to its weight, in constant expected time. */
export class WeightedChoice {
  private readonly cumulative: Float64Array;
  /** Where the search starts for each equal slice of [0, 1). */
  private readonly guide: Uint32Array;

  constructor(weights: ArrayLike<number> & Iterable<number>) {
    const total = sum(weights);
    let running = 0;
    this.cumulative = Float64Array.from(weights, (weight) => (running += weight) / total);
    let index = 0;
    this.guide = new Uint32Array(weights.length).map((_, slice) => {
      while (this.cumulative[index]! <= slice / weights.length) index++;
      return index;
    });
  }

  share(index: number): number {
    return this.cumulative[index]! - (this.cumulative[index - 1] ?? 0);
  }

  draw(random: Random): number {
    const point = random.fraction();
    let index = this.guide[Math.floor(point * this.guide.length)]!;
    while (this.cumulative[index]! <= point) index++;
    return index;
  }
}

export function zipfWeights(count: number, exponent: number): Float64Array {
  return new Float64Array(count).map((_, rank) => (rank + 1) ** -exponent);
}
