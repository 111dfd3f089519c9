import { ShadowCache, type SavedShadow } from './shadow-cache.js';

/** Half-lives are 1, 2, 4 … epochs: the shortest is close to LRU, the longest to LFU. */
const HALF_LIVES = 9;
/** An epoch has as many requests as the cache has slots, which spreads the cost of repricing. */
const MIN_EPOCH_REQUESTS = 64;
/** What is left of a half-life's hits after an epoch, so that a new workload can change the lead. */
const HITS_KEPT = 63 / 64;

export interface SavedPopularity {
  shadows: SavedShadow[];
  leader: number;
  requestsLeft: number;
  scale: number;
}

/**
 * Estimates each key's share of the coming requests from fading counts, kept for uncached keys too.
 * How fast counts should fade depends on how fast tastes drift, so it does not ask: it runs a shadow
 * cache for each of several half-lives, and follows the one that has lately had the most hits.
 */
export class Popularity {
  private readonly shadows: ShadowCache[];
  private readonly epochRequests: number;
  private leader: ShadowCache;
  private requestsLeft = 0;
  private scale = 0;

  /** `cacheShare` is the part of all keys' bytes that the real cache has room for. */
  constructor(keys: number, cacheShare: number) {
    const slots = Math.max(1, Math.round(keys * Math.min(1, cacheShare)));
    this.epochRequests = Math.max(MIN_EPOCH_REQUESTS, slots);
    this.shadows = Array.from(
      { length: HALF_LIVES },
      (_, power) => new ShadowCache(keys, slots, this.epochRequests * 2 ** power),
    );
    this.leader = this.shadows.at(-1)!;
    this.beginEpoch();
  }

  get halfLifeRequests(): number {
    return this.leader.halfLifeRequests;
  }

  /** From 0 to 1. Within an epoch it changes only when the key is asked for. */
  shareOf(key: number): number {
    return this.leader.counts[key]! * this.scale;
  }

  /** Returns whether an epoch has ended, which changes every key's share. */
  request(key: number): boolean {
    for (const shadow of this.shadows) shadow.request(key);
    if (--this.requestsLeft > 0) return false;
    this.beginEpoch();
    return true;
  }

  save(): SavedPopularity {
    const { shadows, leader, requestsLeft, scale } = this;
    const saved = shadows.map((shadow) => shadow.save());
    return { shadows: saved, leader: shadows.indexOf(leader), requestsLeft, scale };
  }

  restore(saved: SavedPopularity): void {
    saved.shadows.forEach((shadow, index) => this.shadows[index]!.restore(shadow));
    this.leader = this.shadows[saved.leader]!;
    this.requestsLeft = saved.requestsLeft;
    this.scale = saved.scale;
  }

  private beginEpoch(): void {
    this.leader = this.shadows.reduce((best, shadow) => (shadow.hits >= best.hits ? shadow : best));
    for (const shadow of this.shadows) {
      shadow.hits *= HITS_KEPT;
      shadow.keepInRange();
    }
    this.requestsLeft = this.epochRequests;
    this.scale = 1 / this.leader.totalAfter(this.epochRequests);
  }
}
