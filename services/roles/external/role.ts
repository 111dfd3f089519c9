import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { ExternalSettings } from '../../../topology/roles/external.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { CacheSnapshot } from '../cache/cache-decisions.js';
import { role as cacheRole } from '../cache/role.js';
import type { Decider, DeciderContext, Role } from '../role.js';
import { primingOf } from './priming.js';
import { ExternalService } from './service.js';

/** In the warm-up an LRU cache of the same size stands in, and says what reaches the nodes above. */
function createDecider(context: DeciderContext, node: NodeSpec<ExternalSettings>): Decider {
  const { capacityBytes = Number.MAX_SAFE_INTEGER } = node.settings;
  const settings: CacheSettings = { policy: 'lru', unit: 'segment', capacityBytes };
  const model = cacheRole.createDecider!(context, { ...node, settings });
  return {
    ...model,
    snapshot: () => primingOf(context.catalog, model.snapshot() as CacheSnapshot, capacityBytes),
  };
}

/** A real HTTP cache. The engine primes it with the handover, before the node is ready. */
export const role: Role<ExternalSettings> = {
  counters: ['requests', 'hits', 'fetches', 'errors'],
  countsServedBytes: true,
  createService: (context, node) => new ExternalService(context, node),
  createDecider,
};
