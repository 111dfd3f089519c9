import type { Viewing } from '../../../model/workload/arrivals.js';
import { blockAt, blockCount } from '../../../model/workload/segment-range.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { Outcome } from '../holding.js';
import type { Decider, DeciderContext, Role } from '../role.js';
import { CacheDecisions } from './cache-decisions.js';
import { CacheService } from './service.js';

/** A cache without a network: what its policy admits, it has at once. */
function createDecider(context: DeciderContext, settings: CacheSettings): Decider {
  const cache = new CacheDecisions(context, settings);
  const hitsVideo = (viewing: Viewing, outcome: Outcome): boolean => {
    const isHit = cache.request(viewing, 0, viewing.atMs, (block) => outcome.holdsSegment(block));
    if (isHit) outcome.holds(0, viewing.blocks);
    return isHit;
  };
  const hitsSegments = (viewing: Viewing, outcome: Outcome): boolean => {
    const { atMs, fetchedBlocks = blockCount(viewing) } = viewing;
    let hitsAll = true;
    for (let place = 0; place < fetchedBlocks; place++) {
      const block = blockAt(viewing, place);
      if (outcome.isHeld(block)) continue;
      if (cache.request(viewing, block, atMs)) outcome.holdsSegment(block);
      else hitsAll = false;
    }
    return hitsAll;
  };
  const hits = settings.unit === 'segment' ? hitsSegments : hitsVideo;
  return {
    decide: (viewing, outcome) => (hits(viewing, outcome) ? undefined : viewing),
    handOver: () => cache.save(),
    status: () => cache.status(),
  };
}

/** Holds whole videos or single segments. Only its misses reach its parent. */
export const role: Role<CacheSettings> = {
  facts: ({ settings }) => (settings.ttlMs === undefined ? {} : { expirations: 0 }),
  counters: ['requests', 'hits', 'segmentReplacements'],
  countsServedBytes: true,
  createService: (context, node, handover) => new CacheService(context, node, handover),
  createDecider: (context, node) => createDecider(context, node.settings),
};
