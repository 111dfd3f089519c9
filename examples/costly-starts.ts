// LRU that spares two sorts of object once: what a start needs, and what was slow to fetch.
import type { Cache, Policy, VideoRequest } from 'streambed';

const SLOW_MS = 500;

const isOfStart = (request?: VideoRequest): boolean =>
  request !== undefined && (request.kind !== 'segment' || request.index === 0);

export default function costlyStarts(cache: Cache): Policy {
  // In the order of their last use: whether each is to be spared when its turn comes.
  const held = new Map<number, boolean>();
  return {
    knowsVideo: true,
    hit(key, _sizeBytes, _timeMs, request) {
      const isSpared = held.get(key)! || isOfStart(request);
      held.delete(key);
      held.set(key, isSpared);
    },
    miss(key, sizeBytes, _timeMs, request) {
      for (const [oldest, isSpared] of held) {
        if (cache.freeBytes >= sizeBytes) break;
        held.delete(oldest);
        if (isSpared) held.set(oldest, false);
        else cache.evict(oldest);
      }
      held.set(key, isOfStart(request));
      return true;
    },
    fetched(key, durationMs) {
      // It may have been evicted while it came.
      if (durationMs >= SLOW_MS && held.has(key)) held.set(key, true);
    },
  };
}
