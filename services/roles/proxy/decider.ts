import type { Series } from '../../../model/object-name.js';
import type { ProxyCache } from '../../../model/proxy-cache/proxy-cache.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { ProxySettings } from '../../../topology/roles/proxy.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { SegmentStore } from '../../http/segment-store.js';
import type { Figures } from '../../runtime/records.js';
import type { Outcome } from '../outcome.js';
import type { Decider, DeciderContext, Served } from '../role.js';
import {
  cacheStatus,
  createCache,
  heeds,
  isInPrefix,
  keptUntil,
  ofRendition,
  type ProxySnapshot,
} from './cache.js';
import { groupOf } from './group.js';

/** A proxy without a network. As in the thesis, a viewing's hits are what the policy has admitted. */
export class ProxyDecider implements Decider {
  private readonly cache: ProxyCache;
  private readonly store: SegmentStore;
  private readonly settings: ProxySettings;
  private siblings: ProxyDecider[] | undefined;

  constructor(
    private readonly context: DeciderContext,
    node: NodeSpec<ProxySettings>,
  ) {
    this.settings = node.settings;
    const group = groupOf(context, node, (listener, video, isHeld) => {
      (context.peer(listener) as ProxyDecider).cache.siblingHolds?.(node.name, video, isHeld);
    });
    this.store = new SegmentStore(context);
    this.cache = createCache(context, node.settings, group, this.store);
  }

  heeds(viewing: Viewing, index: number): boolean {
    return heeds(this.context, this.settings, viewing, index);
  }

  decide(viewing: Viewing, outcome: Outcome): Viewing {
    const { cache, context } = this;
    const titleKey = ofRendition(context, viewing);
    const { video } = titleKey;
    const prefixEnd = context.catalog.prefixSegments(viewing.video);
    if (outcome.prefixFrom === undefined && (viewing.from ?? 0) < prefixEnd) {
      if (!cache.holdsPrefix(video) && this.borrows(video)) outcome.prefixFrom = 'sibling';
      if (outcome.prefixFrom !== undefined || cache.holdsPrefix(video)) outcome.holds(0, prefixEnd);
    }
    const suffixEnd = cache.suffixEnd(video);
    if (suffixEnd > prefixEnd) outcome.holds(prefixEnd, suffixEnd);
    cache.request(titleKey);
    return viewing;
  }

  serve(series: Series, from: number, to: number): Served {
    const { store, context } = this;
    to = Math.min(to, store.nextChange(series, from));
    if (store.has(series, from)) return { to, cache: 'hit' };
    const isPrefix = isInPrefix(context, series, from);
    const prefixEnd = Math.max(from + 1, context.catalog.prefixSegments(series.video));
    const lender = isPrefix ? this.lenders.find((one) => one.store.has(series, from)) : undefined;
    if (isPrefix) to = Math.min(to, prefixEnd, lender?.store.nextChange(series, from) ?? to);
    store.add(series, from, Math.min(to, keptUntil(context, this.cache, series, from)));
    return { to, cache: 'miss', source: lender && 'sibling' };
  }

  snapshot(): ProxySnapshot {
    return { policy: this.cache.save(), store: this.store.snapshot() };
  }

  status(): Figures {
    return cacheStatus(this.cache, this.settings);
  }

  private get lenders(): ProxyDecider[] {
    return (this.siblings ??= this.settings.siblings.map(
      (name) => this.context.peer(name) as ProxyDecider,
    ));
  }

  private borrows(video: number): boolean {
    for (const { cache } of this.lenders) {
      if (!cache.holdsPrefix(video)) continue;
      this.context.count('prefixesBorrowed');
      return true;
    }
    return false;
  }
}
