// LRU that prefetches each viewer's next segment, once the viewer has settled on a rendition.
import type { Cache, Policy, VideoRequest } from 'streambed';

const MOST_SESSIONS = 100_000;

export default function nextSegment(cache: Cache): Policy {
  // A Set or a Map keeps its order, so the first key is the one that was used longest ago.
  const held = new Set<number>();
  const renditions = new Map<string, number>();

  function follow(request?: VideoRequest): void {
    if (request?.kind !== 'segment' || request.isPrefetch) return;
    const viewer = `${request.session} ${request.track}`;
    if (renditions.get(viewer) === request.rendition)
      cache.prefetch({ ...request, index: request.index + 1 });
    renditions.delete(viewer);
    renditions.set(viewer, request.rendition);
    if (renditions.size > MOST_SESSIONS) renditions.delete(renditions.keys().next().value!);
  }

  return {
    knowsVideo: true,
    hit(key, _sizeBytes, _timeMs, request) {
      follow(request);
      held.delete(key);
      held.add(key);
    },
    miss(key, sizeBytes, _timeMs, request) {
      follow(request);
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
