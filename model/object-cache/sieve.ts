import { withRoom } from '../growable.js';
import { KeyQueue, NO_KEY } from './key-queue.js';
import type { Cache, Policy } from './policy.js';

/**
 * SIEVE (Zhang et al., NSDI 2024). A hit only marks an object. A hand moves from old to new, clears
 * the marks that it passes, and evicts the first object without one.
 */
export class Sieve implements Policy {
  private readonly queue = new KeyQueue();
  private marks = new Uint8Array(0);
  private hand = NO_KEY;

  constructor(private readonly cache: Cache) {}

  hit(key: number): void {
    this.marks[key] = 1;
  }

  miss(key: number, sizeBytes: number): boolean {
    while (this.cache.freeBytes < sizeBytes) this.moveHand();
    this.marks = withRoom(this.marks, key);
    this.queue.push(key);
    return true;
  }

  private moveHand(): void {
    const { queue, marks } = this;
    const key = this.hand === NO_KEY ? queue.oldest : this.hand;
    this.hand = queue.after(key);
    if (marks[key] === 1) {
      marks[key] = 0;
      return;
    }
    queue.remove(key);
    this.cache.evict(key);
  }
}
