import { isShared, isVideoSegment, type ObjectName } from '../../../model/object-name.js';
import type { ProxyCache } from '../../../model/proxy-cache/proxy-cache.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { ProxySettings } from '../../../topology/roles/proxy.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { Exchange } from '../../http/exchange.js';
import type { Fetch } from '../../http/fetch.js';
import { segmentOf, type Frame } from '../../http/messages.js';
import { Relay, type RelayOwner } from '../../http/relay.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import { holdingOf, storedOf } from '../holding.js';
import type { Service } from '../role.js';
import { Borrower } from './borrower.js';
import {
  cacheStatus,
  createCache,
  heeds,
  isInPrefix,
  keptUntil,
  ofRendition,
  type ProxySnapshot,
} from './cache.js';
import { Notices } from './notices.js';

/**
 * A proxy on the network. Its policy decides when a viewing arrives, as it does on `replay`;
 * the segments that it admits are stored as viewers pull them through.
 */
export class ProxyService implements Service, RelayOwner {
  private cache: ProxyCache;
  private readonly relay: Relay;
  private readonly borrower: Borrower;
  private readonly notices: Notices;

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec<ProxySettings>,
    snapshot: ProxySnapshot | undefined,
  ) {
    this.relay = new Relay(context, node, this);
    this.notices = new Notices(context, node, () => this.cache);
    this.cache = this.emptyCache();
    if (snapshot) this.cache.restore(snapshot.policy);
    this.relay.store.restore(snapshot?.store);
    this.borrower = new Borrower(context, node.settings.siblings, {
      sourceChanged: (video) => this.relay.reroute(video),
      fellSilent: (sibling) => this.notices.fellSilent(sibling),
    });
  }

  status(): Figures {
    const { storedBytes } = this.relay.store;
    return { ...cacheStatus(this.cache, this.node.settings), storedBytes };
  }

  flush(): void {
    this.cache = this.emptyCache();
    this.relay.store.restore();
    this.notices.startAfresh();
  }

  decide(viewing: Viewing, exchange: Exchange): Viewing {
    const { context, relay } = this;
    const { object, session, method } = exchange.request;
    exchange.record.isViewing = heeds(
      context,
      this.node.settings,
      viewing,
      segmentOf(object, viewing),
    );
    if (!exchange.record.isViewing) return viewing;
    context.record({
      kind: 'held',
      request: session,
      ...storedOf(context.catalog, viewing, relay.store),
    });
    this.cache.request(ofRendition(context, viewing));
    if (method === 'GET' && isVideoSegment(object) && this.lacksPrefix(object))
      this.borrower.inquire(object, () => this.recordLoan(viewing, session));
    return viewing;
  }

  /** A player's start begins with a manifest, and each of its tracks with a playlist or an init segment. */
  intercept({ request: { object, isOnlyIfCached } }: Exchange): boolean {
    const { borrower, context } = this;
    const isFirst = object.kind !== 'segment' && !isOnlyIfCached;
    if (isFirst && this.lacksPrefix(object) && borrower.lenderOf(object) === undefined)
      borrower.inquire(object, () => context.count('prefixesBorrowed', Number(!isShared(object))));
    return false;
  }

  keeps(object: ObjectName): boolean {
    return keptUntil(this.context, this.cache, object, object.index) > object.index;
  }

  lendersOf(object: ObjectName): string[] | undefined {
    if (isInPrefix(this.context, object, object.index)) return this.borrower.lendersOf(object);
    // Later segments wait for the siblings' answer too, or they would get in the way of the first.
    return this.borrower.isInquiring(object) ? [] : undefined;
  }

  fetched({ object }: Frame, from: string): string | undefined {
    if (!this.node.settings.siblings.includes(from)) return undefined;
    this.borrower.frameCame(object, from);
    return 'sibling';
  }

  declined(object: ObjectName, lender: string): void {
    this.borrower.declined(object, lender);
  }

  tryFailed({ order: { object } }: Fetch): void {
    if (isInPrefix(this.context, object, object.index)) this.borrower.lenderFellSilent(object);
  }

  private lacksPrefix(object: ObjectName): boolean {
    const { relay, context } = this;
    const isLacking = !relay.store.has(object, object.index) && !relay.isFetching(object);
    return isLacking && isInPrefix(context, object, object.index);
  }

  private recordLoan(viewing: Viewing, request: string): void {
    const { context } = this;
    const { catalog } = context;
    const holding = holdingOf(catalog, viewing, (from, to) =>
      catalog.rangeBytes(viewing.video, from, to),
    );
    context.record({ kind: 'held', request, ...holding, suffixBytes: 0 });
    context.count('prefixesBorrowed');
  }

  private emptyCache(): ProxyCache {
    return createCache(this.context, this.node.settings, this.notices.group, this.relay.store);
  }
}
