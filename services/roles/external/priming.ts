import { keyOf, lifetimeMsOf, objectOf } from '../../../model/object-name.js';
import type { ExternalSettings } from '../../../topology/roles/external.js';
import { CacheDecider } from '../cache/decider.js';
import type { Decider, DeciderContext } from '../role.js';

/** What a real cache is asked for before time 0, the least recently used first. */
export interface Priming {
  /** By `keyOf`. */
  objects: Float64Array;
  /** How often the warm-up asked for each while it was held, for a program that stores only what is asked for again. */
  requests: Uint32Array;
}

/**
 * In the warm-up an LRU cache of the same size stands in, and says what reaches the nodes above.
 * Sending the program all its requests would move terabytes, only for it to end up with the same.
 */
export function standIn(context: DeciderContext, settings: ExternalSettings): Decider {
  const { catalog } = context;
  const { capacityBytes = Number.MAX_SAFE_INTEGER } = settings;
  /** In the order of their last use. */
  const held = new Map<number, number>();
  const cache = new CacheDecider(
    context,
    { policy: 'lru', unit: 'segment', capacityBytes },
    (object) => held.delete(keyOf(catalog, object)),
  );
  return {
    decide: (viewing) => cache.decide(viewing),
    serve(series, index, to, atMs) {
      const object = objectOf(series, index);
      const key = keyOf(catalog, object);
      const served = cache.serve(series, index, to, atMs);
      const requests = held.get(key) ?? 0;
      held.delete(key);
      // What expires would be stale by time 0.
      if (cache.keeps(object) && lifetimeMsOf(catalog, object) === undefined)
        held.set(key, requests + 1);
      return served;
    },
    snapshot: (): Priming => ({
      objects: Float64Array.from(held.keys()),
      requests: Uint32Array.from(held.values()),
    }),
  };
}
