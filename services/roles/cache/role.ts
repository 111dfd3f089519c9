import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { Role } from '../role.js';
import { CacheDecider } from './decider.js';
import { CacheService } from './service.js';

/** Holds whole videos or single segments. Only its misses reach its parent. */
export const role: Role<CacheSettings> = {
  facts: ({ settings }) => (settings.ttlMs === undefined ? {} : { expirations: 0 }),
  shows: ['requests', 'hits', 'servedBytes', 'responses'],
  counters: ['segmentReplacements', 'prefetchedBytes', 'unusedPrefetchBytes'],
  createService: (context, node, snapshot) => new CacheService(context, node, snapshot),
  createDecider: (context, node) => new CacheDecider(context, node.settings),
};
