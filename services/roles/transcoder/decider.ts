import type { Title } from '../../../model/catalog.js';
import { finish } from '../../../model/transcoding/knapsack.js';
import type { RenditionCache } from '../../../model/transcoding/rendition-cache.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { SegmentStore } from '../../http/segment-store.js';
import type { Figures } from '../../runtime/records.js';
import type { Outcome } from '../outcome.js';
import type { Decider, DeciderContext, Served } from '../role.js';
import {
  cacheStatus,
  countPlan,
  createCache,
  storedRenditions,
  type TranscoderSnapshot,
  type TranscoderSpec,
} from './cache.js';
import { countRequest } from './tally.js';

/** A transcoder without a network. As in the paper, a viewing's hits are what the policy has admitted. */
export class TranscoderDecider implements Decider {
  private readonly cache: RenditionCache;
  private readonly store: SegmentStore;

  constructor(
    private readonly context: DeciderContext,
    private readonly node: TranscoderSpec,
  ) {
    this.store = new SegmentStore(context);
    this.cache = createCache(context, node, context.world.startMs, this.store);
  }

  decide(viewing: Viewing, outcome: Outcome): Viewing | undefined {
    const { cache, context } = this;
    const { video, rendition, segments, atMs } = viewing;
    const source = countRequest(context, cache.delays, viewing, cache.held[video]!);
    cache.request(viewing, atMs);
    if (cache.needsPlan) countPlan(context, finish(cache.replan()));
    if (source === undefined) return { ...viewing, rendition: 0 };
    outcome.holds(0, segments, source === rendition ? undefined : 'transcoded');
    return undefined;
  }

  serve(title: Title, from: number, to: number): Served {
    const { context, cache, store } = this;
    const { video, rendition } = title;
    for (let other = 0; other < context.catalog.renditions; other++)
      to = Math.min(to, store.nextChange({ video, rendition: other }, from));
    const stored = storedRenditions(context, store, video, from);
    const source = cache.delays.sourceOf(context.catalog.videoBytes(video), rendition, stored);
    const original = { video, rendition: 0 };
    if (source === undefined && cache.holds(original)) store.add(original, from, to);
    if (cache.holds(title)) store.add(title, from, to);
    if (source === undefined) return { to, cache: 'miss', asks: original };
    return { to, cache: 'hit', source: source === rendition ? undefined : 'transcoded' };
  }

  snapshot(): TranscoderSnapshot {
    return { policy: this.cache.save(), store: this.store.snapshot() };
  }

  status(): Figures {
    return cacheStatus(this.cache, this.node);
  }
}
