import type { ProxyCache } from '../../../model/proxy-cache/proxy-cache.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { ProxySettings } from '../../../topology/roles/proxy.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { Outcome } from '../holding.js';
import type { Figures } from '../../runtime/records.js';
import type { Decider, DeciderContext } from '../role.js';
import { ofRendition, cacheStatus, createCache } from './cache.js';
import { groupOf } from './group.js';

/** A proxy without a network: what its policy admits, it has at once. */
export class ProxyDecider implements Decider {
  private readonly cache: ProxyCache;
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
    this.cache = createCache(context, node.settings, group);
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
    context.count('requests');
    cache.request(titleKey);
    return viewing;
  }

  snapshot(): unknown {
    return this.cache.save();
  }

  status(): Figures {
    return cacheStatus(this.cache, this.settings);
  }

  private borrows(video: number): boolean {
    this.siblings ??= this.settings.siblings.map((name) => this.context.peer(name) as ProxyDecider);
    for (const { cache } of this.siblings) {
      if (!cache.holdsPrefix(video)) continue;
      this.context.count('prefixesBorrowed');
      return true;
    }
    return false;
  }
}
