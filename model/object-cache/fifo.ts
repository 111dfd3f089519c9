import { KeyQueue } from './key-queue.js';
import type { Cache, Policy } from './policy.js';

/** Evicts the object that was stored first. */
export class Fifo implements Policy {
  private readonly queue = new KeyQueue();

  constructor(private readonly cache: Cache) {}

  hit(): void {
    // A hit changes nothing.
  }

  miss(key: number, sizeBytes: number): boolean {
    const { cache, queue } = this;
    while (cache.freeBytes < sizeBytes) cache.evict(queue.shift());
    queue.push(key);
    return true;
  }
}
