import { lifetimeMsOf, objectOf, type Series } from '../../../model/object-name.js';
import type { Decider, Served } from '../role.js';
import { CacheState } from './cache-state.js';

/** A cache without a network. A live playlist's lifetime counts from this cache's own fetch. */
export class CacheDecider extends CacheState implements Decider {
  serve(series: Series, index: number, _to: number, atMs: number): Served {
    const object = objectOf(series, index);
    const cache = this.store.lookUp(series, index, atMs, this.settings.stale?.whileRevalidateMs);
    this.request(object, atMs);
    if (cache !== 'hit' && this.keeps(object)) {
      const lifetimeMs = lifetimeMsOf(this.context.catalog, series);
      this.store.add(series, index, index + 1, atMs, lifetimeMs && atMs + lifetimeMs);
    }
    return { to: index + 1, cache };
  }
}
