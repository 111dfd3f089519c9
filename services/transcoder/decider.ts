import { finish } from '../../model/transcoding/knapsack.js';
import type { VersionCache } from '../../model/transcoding/version-cache.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { Figures } from '../records.js';
import type { Decider, DeciderContext, Outcome } from '../role.js';
import { cacheStatus, countPlan, createCache, type TranscoderSpec } from './cache.js';
import { countRequest } from './tally.js';

/** A transcoder without a network: what its policy admits, it has at once. */
export class TranscoderDecider implements Decider {
  private readonly cache: VersionCache;

  constructor(
    private readonly context: DeciderContext,
    private readonly node: TranscoderSpec,
  ) {
    this.cache = createCache(context, node, context.world.startMs);
  }

  decide(viewing: Viewing, outcome: Outcome): Viewing | undefined {
    const { cache, context } = this;
    const { catalog } = context;
    const { video, version, blocks, atMs } = viewing;
    const source = countRequest(context, cache.delays, viewing, cache.held[video]!);
    cache.request(viewing, atMs);
    if (cache.needsPlan) countPlan(context, finish(cache.replan()));
    if (source === undefined) return { ...viewing, version: 0 };
    const holder = outcome.hops === 0 ? 'local' : 'parent';
    const prefixEnd = Math.min(catalog.prefixBlocks(video), blocks);
    outcome.prefixFrom ??= source === version ? holder : 'transcoded';
    outcome.prefixBytes = catalog.rangeBytes(video, 0, prefixEnd);
    outcome.suffixBytes = catalog.rangeBytes(video, prefixEnd, blocks);
    return undefined;
  }

  handOver(): unknown {
    return this.cache.save();
  }

  status(): Figures {
    return cacheStatus(this.cache, this.node);
  }
}
