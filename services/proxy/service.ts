import type { Title } from '../../model/catalog.js';
import type { ProxyCache } from '../../model/proxy-cache/proxy-cache.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { ProxySettings } from '../../topology/roles/proxy.js';
import { nodesOfRole, type NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import { holdingOf } from '../holding.js';
import type { Figures } from '../records.js';
import type { Service } from '../role.js';
import type { Decline, SegmentId, SegmentRequest, Frame, Open } from '../transport/messages.js';
import { Relay, type RelayOwner } from '../transport/relay.js';
import { Borrower } from './borrower.js';
import { cacheStatus, createCache } from './cache.js';
import { Notices } from './notices.js';

/**
 * A proxy on the network. Its policy decides when a request arrives, as it does on `replay`;
 * the blocks that it admits are stored as viewers pull them through.
 */
export class ProxyService implements Service, RelayOwner {
  private cache: ProxyCache;
  private readonly relay: Relay;
  /** The siblings that may borrow from this one. */
  private readonly borrowers: string[];
  private readonly borrower: Borrower;
  private readonly notices: Notices;

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec<ProxySettings>,
    handover: unknown,
  ) {
    this.relay = new Relay(context, node, this);
    this.notices = new Notices(context, node, () => this.cache);
    this.cache = this.emptyCache();
    if (handover !== undefined) this.takeOver(handover);
    this.borrower = new Borrower(context, node.settings.siblings, {
      sourceChanged: (video) => this.relay.reroute(video),
      borrowed: (open) => this.recordLoan(open),
      fellSilent: (sibling) => this.notices.fellSilent(sibling),
    });
    this.borrowers = nodesOfRole<ProxySettings>(context.world.scenario, 'proxy-a')
      .filter((peer) => peer.settings.siblings.includes(node.name))
      .map((peer) => peer.name);
  }

  status(): Figures {
    const { storedBytes } = this.relay.store;
    return { ...cacheStatus(this.cache, this.node.settings), storedBytes };
  }

  flush(): void {
    this.cache = this.emptyCache();
    this.relay.store.clear();
    this.notices.startAfresh();
  }

  sourcesOf({ video, block }: SegmentId): string[] | undefined {
    const isPrefix = block < this.context.catalog.prefixBlocks(video);
    if (isPrefix) return this.borrower.sourcesOf(video, block);
    // Later blocks wait for the siblings' answer too, or they would get in the way of the first.
    return this.borrower.isInquiring(video) ? [] : undefined;
  }

  keeps({ video, version }: Title, block: number): boolean {
    if (version !== 0) return false;
    const isPrefix = block < this.context.catalog.prefixBlocks(video);
    return isPrefix ? this.cache.holdsPrefix(video) : block < this.cache.suffixEnd(video);
  }

  decide(open: Open, viewing: Viewing): Open {
    const { context, relay } = this;
    const { from = 0 } = open;
    relay.recordHolding(open);
    context.count('requests');
    this.cache.request(viewing);
    const lacksStart = !relay.store.has(open, 0) && !relay.isFetching(open, 0);
    if (from === 0 && lacksStart) this.borrower.inquire(open);
    return open;
  }

  /** A lender never fetches for a sibling, so requests cannot go round in a circle. */
  intercept(request: SegmentRequest, from: string): boolean {
    const lacksLoan =
      this.borrowers.includes(from) && !this.relay.store.has(request, request.block);
    if (lacksLoan) this.relay.server.decline(request, from);
    return lacksLoan;
  }

  fetched({ video }: Frame, from: string): string | undefined {
    if (!this.node.settings.siblings.includes(from)) return undefined;
    this.borrower.frameCame(video, from);
    return 'sibling';
  }

  declined({ video }: Decline, from: string): void {
    this.borrower.declined(video, from);
  }

  timedOut(overdue: readonly SegmentId[]): void {
    const lent = overdue.find(
      ({ video, block }) => block < this.context.catalog.prefixBlocks(video),
    );
    if (lent) this.borrower.lenderFellSilent(lent.video);
  }

  private recordLoan(open: Open): void {
    const { context } = this;
    const { catalog } = context;
    const holding = holdingOf(catalog, open, (from, to) =>
      catalog.rangeBytes(open.video, from, to),
    );
    context.record({ kind: 'held', request: open.session, ...holding, suffixBytes: 0 });
    context.count('prefixesBorrowed');
  }

  private emptyCache(): ProxyCache {
    return createCache(this.context, this.node.settings, this.notices.group, (video, from, to) => {
      this.relay.store.remove({ video, version: 0 }, from, to);
    });
  }

  private takeOver(handover: unknown): void {
    const { cache, context, relay } = this;
    cache.restore(handover);
    for (let video = 0; video < context.catalog.videos; video++) {
      const from = cache.holdsPrefix(video) ? 0 : context.catalog.prefixBlocks(video);
      relay.store.add({ video, version: 0 }, from, cache.suffixEnd(video));
    }
  }
}
