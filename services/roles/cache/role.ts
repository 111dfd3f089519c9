import type { Viewing } from '../../../model/workload/arrivals.js';
import { indexAt, segmentCount } from '../../../model/workload/segment-range.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { Outcome } from '../holding.js';
import type { Decider, DeciderContext, Role } from '../role.js';
import { CacheDecisions } from './cache-decisions.js';
import { CacheService } from './service.js';

/** A cache without a network: what its policy admits, it has at once. */
function createDecider(context: DeciderContext, settings: CacheSettings): Decider {
  const cache = new CacheDecisions(context, settings);
  const hitsVideo = (viewing: Viewing, outcome: Outcome): boolean => {
    const isHit = cache.request(viewing, 0, viewing.atMs, (index) => outcome.holdsSegment(index));
    if (isHit) outcome.holds(0, viewing.segments);
    return isHit;
  };
  const hitsSegments = (viewing: Viewing, outcome: Outcome): boolean => {
    const { atMs, fetchedSegments = segmentCount(viewing) } = viewing;
    let hitsAll = true;
    for (let position = 0; position < fetchedSegments; position++) {
      const index = indexAt(viewing, position);
      if (outcome.isHeld(index)) continue;
      if (cache.request(viewing, index, atMs)) outcome.holdsSegment(index);
      else hitsAll = false;
    }
    return hitsAll;
  };
  const hits = settings.unit === 'segment' ? hitsSegments : hitsVideo;
  return {
    decide: (viewing, outcome) => (hits(viewing, outcome) ? undefined : viewing),
    snapshot: () => cache.save(),
    status: () => cache.status(),
  };
}

/** Holds whole videos or single segments. Only its misses reach its parent. */
export const role: Role<CacheSettings> = {
  facts: ({ settings }) => (settings.ttlMs === undefined ? {} : { expirations: 0 }),
  counters: ['requests', 'hits', 'segmentReplacements'],
  countsServedBytes: true,
  createService: (context, node, snapshot) => new CacheService(context, node, snapshot),
  createDecider: (context, node) => createDecider(context, node.settings),
};
