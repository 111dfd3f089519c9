import type { Title } from '../../model/catalog.js';
import type { CacheSettings } from '../../topology/roles/cache.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import type { Figures } from '../records.js';
import type { Service } from '../role.js';
import type { Open, SegmentRequest } from '../transport/messages.js';
import { Relay, type RelayOwner } from '../transport/relay.js';
import { CacheDecisions, type CacheHandover } from './cache-decisions.js';

/**
 * A cache on the network. Its policy decides on a video when a viewer arrives, or on a segment when
 * that is asked for. The blocks that it admits are stored as viewers pull them through.
 */
export class CacheService implements Service, RelayOwner {
  private cache: CacheDecisions;
  private readonly relay: Relay;

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec<CacheSettings>,
    handover: unknown,
  ) {
    this.relay = new Relay(context, node, this, node.settings.coalesces);
    this.cache = this.emptyCache();
    if (handover === undefined) return;
    this.cache.restore(handover as CacheHandover);
    for (const object of this.cache.heldObjects())
      this.relay.store.add(object, object.from, object.to);
  }

  status(): Figures {
    return { ...this.cache.status(), storedBytes: this.relay.store.storedBytes };
  }

  flush(): void {
    this.cache = this.emptyCache();
    this.relay.store.clear();
  }

  keeps(title: Title, block: number): boolean {
    return this.cache.holds(title, block);
  }

  decide(open: Open): Open | undefined {
    const { context, relay } = this;
    this.cache.dropStale(open, open.from ?? 0, open.blocks, context.nowMs);
    relay.recordHolding(open);
    const isHit =
      this.node.settings.unit === 'video'
        ? this.cache.request(open, 0, context.nowMs)
        : relay.store.hasAll(open, open.from ?? 0, open.blocks);
    return isHit ? undefined : open;
  }

  intercept(request: SegmentRequest): boolean {
    if (this.node.settings.unit === 'segment')
      this.cache.request(request, request.block, this.context.nowMs);
    return false;
  }

  private emptyCache(): CacheDecisions {
    const cache = new CacheDecisions(this.context, this.node.settings, (object) => {
      this.relay.store.remove(object, object.from, object.to);
    });
    cache.endWarmUp();
    return cache;
  }
}
