import type { CacheSettings } from '../../topology/roles/cache.js';
import type { Decider, DeciderContext, Role } from '../role.js';
import { CacheService } from './service.js';
import { TitleCache } from './title-cache.js';

/** A cache without a network: what its policy admits, it has at once. */
function createDecider(context: DeciderContext, settings: CacheSettings): Decider {
  const { catalog } = context;
  const cache = new TitleCache(context, settings);
  return {
    decide(viewing, outcome) {
      if (!cache.view(viewing)) return viewing;
      const { video, version, blocks } = viewing;
      const prefixEnd = Math.min(catalog.prefixBlocks(video), blocks);
      outcome.prefixFrom ??= outcome.hops === 0 ? 'local' : 'parent';
      outcome.prefixBytes = catalog.rangeBytes(video, 0, prefixEnd, version);
      outcome.suffixBytes = catalog.rangeBytes(video, prefixEnd, blocks, version);
      return undefined;
    },
    handOver: () => cache.save(),
    status: () => cache.status(),
  };
}

/** Holds whole objects. Only its misses reach its parent. */
export const role: Role<CacheSettings> = {
  counters: ['requests', 'hits', 'segmentReplacements'],
  createService: (context, node, handover) => new CacheService(context, node, handover),
  createDecider: (context, node) => createDecider(context, node.settings),
};
