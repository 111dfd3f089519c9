import { withRoom } from '../collections.js';
import { KeyQueue } from './key-queue.js';
import { REMEMBERS, type Cache, type Policy, type Remembering } from './policy.js';

const SMALL_SHARE = 0.1;
const GHOST_SHARE = 0.9;
const HITS_TO_PROMOTE = 2;
const MOST_HITS_COUNTED = 3;

/** Remembers the keys of evicted objects, up to a total of their sizes. */
class Ghosts {
  private readonly queue = new KeyQueue();
  private sizes = new Float64Array(0);
  private usedBytes = 0;

  constructor(private readonly capacityBytes: number) {}

  add(key: number, sizeBytes: number): void {
    while (this.usedBytes + sizeBytes > this.capacityBytes) this.release(this.queue.shift());
    this.sizes = withRoom(this.sizes, key);
    this.sizes[key] = sizeBytes;
    this.usedBytes += sizeBytes;
    this.queue.push(key);
  }

  has(key: number): boolean {
    return key < this.sizes.length && this.sizes[key]! > 0;
  }

  /** Says whether it knew the key. */
  forget(key: number): boolean {
    if (!this.has(key)) return false;
    this.queue.remove(key);
    this.release(key);
    return true;
  }

  private release(key: number): void {
    this.usedBytes -= this.sizes[key]!;
    this.sizes[key] = 0;
  }
}

/**
 * S3-FIFO (Yang et al., SOSP 2023). New objects pass through a small queue, and only those that
 * are hit there, or that come back soon after it evicted them, reach the main one.
 */
export class S3Fifo implements Policy, Remembering {
  private readonly small = new KeyQueue();
  private readonly main = new KeyQueue();
  private readonly ghosts: Ghosts;
  private smallCapacityBytes: number;
  private smallBytes = 0;
  private hits = new Uint8Array(0);

  constructor(private readonly cache: Cache) {
    this.smallCapacityBytes = Math.floor(cache.capacityBytes * SMALL_SHARE);
    this.ghosts = new Ghosts(Math.floor(cache.capacityBytes * GHOST_SHARE));
  }

  hit(key: number): void {
    if (this.hits[key]! < MOST_HITS_COUNTED) this.hits[key]!++;
  }

  miss(key: number, sizeBytes: number): boolean {
    const isReturning = this.ghosts.forget(key);
    if (!this.admits(sizeBytes)) return false;
    while (this.cache.freeBytes < sizeBytes) this.evictOne();
    this.hits = withRoom(this.hits, key);
    this.hits[key] = 0;
    if (isReturning) {
      this.main.push(key);
    } else {
      this.small.push(key);
      this.smallBytes += sizeBytes;
    }
    return true;
  }

  [REMEMBERS](key: number): boolean {
    return this.ghosts.has(key);
  }

  admits(sizeBytes: number): boolean {
    return sizeBytes < this.smallCapacityBytes;
  }

  /** For a cache of which it has only a part. */
  resize(capacityBytes: number): void {
    this.smallCapacityBytes = Math.floor(capacityBytes * SMALL_SHARE);
  }

  /** It must hold something. This may only move objects to the main queue. */
  evictOne(): void {
    const isMainOverItsShare = this.smallBytes + this.cache.freeBytes < this.smallCapacityBytes;
    if ((isMainOverItsShare && this.main.size > 0) || this.smallBytes === 0) this.evictFromMain();
    else this.evictFromSmall();
  }

  private evictFromSmall(): void {
    const { cache, hits } = this;
    while (this.smallBytes > 0) {
      const key = this.small.shift();
      this.smallBytes -= cache.sizeOf(key);
      if (hits[key]! < HITS_TO_PROMOTE) {
        this.ghosts.add(key, cache.sizeOf(key));
        cache.evict(key);
        return;
      }
      hits[key] = 0;
      this.main.push(key);
    }
  }

  private evictFromMain(): void {
    const { main, hits } = this;
    let key = main.shift();
    for (; hits[key]! > 0; key = main.shift()) {
      hits[key]!--;
      main.push(key);
    }
    this.cache.evict(key);
  }
}
