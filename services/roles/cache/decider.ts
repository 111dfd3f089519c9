import {
  bytesOf,
  lifetimeMsOf,
  objectOf,
  type ObjectName,
  type Series,
} from '../../../model/object-name.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import { isHit } from '../../http/messages.js';
import type { Decider, DeciderContext, Served } from '../role.js';
import { CacheState } from './cache-state.js';

/** A cache without a network. A live playlist's lifetime counts from this cache's own fetch. */
export class CacheDecider extends CacheState implements Decider {
  constructor(
    context: DeciderContext,
    settings: CacheSettings,
    evicted?: (first: ObjectName) => void,
  ) {
    super(context, settings, context.tally, evicted);
    if (settings.pinSegments) this.placePinned(context.world.startMs);
  }

  serve(
    series: Series,
    index: number,
    _to: number,
    atMs: number,
    session = '',
    isPrefetch = false,
  ): Served {
    const object = objectOf(series, index);
    const cache = this.store.lookUp(series, index, atMs, this.settings.stale?.whileRevalidateMs);
    this.request(object, session, atMs);
    if (cache !== 'hit' && this.keeps(object)) this.put(object, atMs);
    const served: Served = { to: index + 1, cache };
    if (!this.mayPrefetch) return served;
    for (const ahead of this.answered(object, isHit(cache), isPrefetch, atMs)) {
      const watcher = this.admitPrefetch(ahead, session, atMs);
      if (!watcher) continue;
      this.put(ahead, atMs);
      watcher.received(bytesOf(this.context.catalog, ahead));
      watcher.ended(true);
      (served.prefetches ??= []).push(ahead);
    }
    return served;
  }

  private put(object: ObjectName, atMs: number): void {
    const lifetimeMs = lifetimeMsOf(this.context.catalog, object);
    this.store.add(object, object.index, object.index + 1, atMs, lifetimeMs && atMs + lifetimeMs);
  }
}
