// LRU that stores an object only on its second request, so that one-off requests evict nothing.
import type { Cache, Policy } from 'streambed';

export default function secondRequest(cache: Cache): Policy {
  const seen = new Set<number>();
  // A Set keeps its order, so the first key is the one that was used longest ago.
  const held = new Set<number>();
  return {
    hit(key) {
      held.delete(key);
      held.add(key);
    },
    miss(key, sizeBytes) {
      if (!seen.has(key)) {
        seen.add(key);
        return false;
      }
      for (const oldest of held) {
        if (cache.freeBytes >= sizeBytes) break;
        held.delete(oldest);
        cache.evict(oldest);
      }
      held.add(key);
      return true;
    },
  };
}
