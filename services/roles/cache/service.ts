import { keyOf } from '../../../model/object-name.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { Exchange } from '../../http/exchange.js';
import { isHit, segmentOf } from '../../http/messages.js';
import { Relay, type RelayOwner } from '../../http/relay.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import { CacheState, type CacheSnapshot } from './cache-state.js';

/**
 * A cache on the network. Its policy decides on a video when a viewer arrives, or on a segment when
 * that is asked for. The segments that it admits are stored as viewers pull them through.
 */
export class CacheService implements Service {
  readonly relay: Relay;
  private readonly state: CacheState;

  constructor(context: NodeContext, node: NodeSpec<CacheSettings>, snapshot: unknown) {
    const state = (this.state = new CacheState(context, node.settings, {
      isMeasuring: () => !context.isRampingUp,
      add: (counter, amount) => context.count(counter, amount),
    }));
    if (snapshot !== undefined) state.restore(snapshot as CacheSnapshot);
    else if (context.downSinceMs === undefined) state.placePinned(context.nowMs);
    const owner: RelayOwner = {
      keeps: (object) => state.keeps(object),
      decide(viewing, exchange) {
        exchange.record.isViewing = state.heeds(
          viewing,
          segmentOf(exchange.request.object, viewing),
        );
        return exchange.record.isViewing ? state.decide(viewing) : viewing;
      },
      intercept({ request }) {
        state.request(request.object, request.session, context.nowMs);
        return false;
      },
      served: state.mayPrefetch ? (exchange) => this.prefetchAfter(exchange) : undefined,
      filled: (object, durationMs) => state.fetched(object, durationMs, context.nowMs),
    };
    this.relay = new Relay(context, node, owner, state.store, node.settings);
  }

  status(): Figures {
    return this.state.status();
  }

  flush(): void {
    this.state.flush();
    this.relay.errors?.clear();
  }

  private prefetchAfter(exchange: Exchange): void {
    const { relay, state } = this;
    const { catalog, nowMs } = relay.context;
    const { object, session, isPrefetch, isOnlyIfCached } = exchange.request;
    const isOfCache = isPrefetch === true || isOnlyIfCached === true;
    for (const ahead of state.answered(object, isHit(exchange.record.cache), isOfCache, nowMs)) {
      const hasFailed = relay.errors?.statusOf(keyOf(catalog, ahead), nowMs) !== undefined;
      if (hasFailed || relay.isFetching(ahead)) continue;
      const watcher = state.admitPrefetch(ahead, session, nowMs);
      if (watcher) relay.prefetch(ahead, exchange, watcher);
    }
  }
}
