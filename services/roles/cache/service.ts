import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { segmentOf } from '../../http/messages.js';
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
    const state = (this.state = new CacheState(context, node.settings));
    if (snapshot !== undefined) state.restore(snapshot as CacheSnapshot);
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
        state.request(request.object, context.nowMs);
        return false;
      },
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
}
