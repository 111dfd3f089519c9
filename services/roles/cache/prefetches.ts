import type { PrefetchWatcher } from '../../http/relay.js';
import type { Tally } from '../role.js';

interface Unasked {
  /** Those that the figures have as unused. What came in the warm-up is not among them. */
  countedBytes: number;
  isArriving: boolean;
  isUsed: boolean;
}

/**
 * The prefetched objects that nobody has asked for yet, by `keyOf`. Their bytes count as unused when
 * they come and are taken back at their first use, so the figure is right whenever a node dies.
 */
export class Prefetches {
  private readonly unasked = new Map<number, Unasked>();

  constructor(private readonly tally: Tally) {}

  has(name: number): boolean {
    return this.unasked.has(name);
  }

  get isEmpty(): boolean {
    return this.unasked.size === 0;
  }

  begin(name: number): PrefetchWatcher {
    const { tally, unasked } = this;
    const entry = { countedBytes: 0, isArriving: true, isUsed: false };
    unasked.set(name, entry);
    return {
      received(bytes) {
        if (!tally.isMeasuring()) return;
        tally.add('prefetchedBytes', bytes);
        if (entry.isUsed) return;
        tally.add('unusedPrefetchBytes', bytes);
        entry.countedBytes += bytes;
      },
      ended(isStored) {
        entry.isArriving = false;
        if (!isStored && unasked.get(name) === entry) unasked.delete(name);
      },
    };
  }

  /** A request has been answered, from the store or a fetch under way if it was a hit. */
  asked(name: number, isHit: boolean): void {
    const entry = this.unasked.get(name);
    if (entry && isHit) {
      entry.isUsed = true;
      if (entry.countedBytes > 0) this.tally.add('unusedPrefetchBytes', -entry.countedBytes);
      this.unasked.delete(name);
    } else this.forget(name);
  }

  /** One that is still arriving may yet be joined. */
  forget(name: number): void {
    if (this.unasked.get(name)?.isArriving === false) this.unasked.delete(name);
  }

  names(): number[] {
    return [...this.unasked.keys()];
  }

  restore(names: number[]): void {
    for (const name of names) this.begin(name).ended(true);
  }
}
