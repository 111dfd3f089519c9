import { finish } from '../../../model/transcoding/knapsack.js';
import type { RenditionCache } from '../../../model/transcoding/rendition-cache.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { Outcome } from '../holding.js';
import type { Figures } from '../../runtime/records.js';
import type { Decider, DeciderContext } from '../role.js';
import { cacheStatus, countPlan, createCache, type TranscoderSpec } from './cache.js';
import { countRequest } from './tally.js';

/** A transcoder without a network: what its policy admits, it has at once. */
export class TranscoderDecider implements Decider {
  private readonly cache: RenditionCache;

  constructor(
    private readonly context: DeciderContext,
    private readonly node: TranscoderSpec,
  ) {
    this.cache = createCache(context, node, context.world.startMs);
  }

  decide(viewing: Viewing, outcome: Outcome): Viewing | undefined {
    const { cache, context } = this;
    const { video, rendition, segments, atMs } = viewing;
    const source = countRequest(context, cache.delays, viewing, cache.held[video]!);
    cache.request(viewing, atMs);
    if (cache.needsPlan) countPlan(context, finish(cache.replan()));
    if (source === undefined) return { ...viewing, rendition: 0 };
    if (source !== rendition) outcome.prefixFrom ??= 'transcoded';
    outcome.holds(0, segments);
    return undefined;
  }

  snapshot(): unknown {
    return this.cache.save();
  }

  status(): Figures {
    return cacheStatus(this.cache, this.node);
  }
}
