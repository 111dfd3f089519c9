import type { Title } from '../../../model/catalog.js';
import { RecentMap } from '../../../model/collections.js';
import type { ProxyCache } from '../../../model/proxy-cache/proxy-cache.js';
import type { ProxySettings } from '../../../topology/roles/proxy.js';
import { nodesOfRole, type NodeSpec } from '../../../topology/scenario.js';
import type { NodeContext } from '../../runtime/context.js';
import { holdingOf } from '../holding.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import type { Decline, SegmentId, SegmentRequest, Frame, Open } from '../../http/messages.js';
import { Relay, type RelayOwner } from '../../http/relay.js';
import { REMEMBERED_SESSIONS } from '../../http/server.js';
import { Borrower } from './borrower.js';
import { ofRendition, cacheStatus, createCache } from './cache.js';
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
  /** By session: how far it means to watch, and the renditions that have been counted. */
  private readonly sessions = new RecentMap<string, { blocks: number; versions: number[] }>(
    REMEMBERED_SESSIONS,
  );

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
      sourceChanged: (rendition) => this.relay.reroute(context.catalog.titleOf(rendition).video),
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

  sourcesOf(segment: SegmentId): string[] | undefined {
    const rendition = this.context.catalog.keyOf(segment);
    if (this.isPrefix(segment)) return this.borrower.sourcesOf(rendition, segment.block);
    // Later blocks wait for the siblings' answer too, or they would get in the way of the first.
    return this.borrower.isInquiring(rendition) ? [] : undefined;
  }

  keeps(title: Title, block: number): boolean {
    const { catalog } = this.context;
    const rendition = catalog.keyOf(title);
    const isPrefix = block < catalog.prefixBlocks(title.video);
    return isPrefix ? this.cache.holdsPrefix(rendition) : block < this.cache.suffixEnd(rendition);
  }

  decide(open: Open): Open {
    this.relay.recordHolding(open);
    this.sessions.set(open.session, { blocks: open.blocks, versions: [open.version] });
    this.request(open);
    return open;
  }

  /** A lender never fetches for a sibling, so requests cannot go round in a circle. */
  intercept(request: SegmentRequest, from: string): boolean {
    const isLoan = this.borrowers.includes(from);
    if (!isLoan) this.followSwitch(request);
    const lacksLoan = isLoan && !this.relay.store.has(request, request.block);
    if (lacksLoan) this.relay.server.decline(request, from);
    return lacksLoan;
  }

  fetched(frame: Frame, from: string): string | undefined {
    if (!this.node.settings.siblings.includes(from)) return undefined;
    this.borrower.frameCame(this.context.catalog.keyOf(frame), from);
    return 'sibling';
  }

  declined(decline: Decline, from: string): void {
    this.borrower.declined(this.context.catalog.keyOf(decline), from);
  }

  timedOut(overdue: readonly SegmentId[]): void {
    const lent = overdue.find((segment) => this.isPrefix(segment));
    if (lent) this.borrower.lenderFellSilent(this.context.catalog.keyOf(lent));
  }

  private isPrefix({ video, block }: SegmentId): boolean {
    return block < this.context.catalog.prefixBlocks(video);
  }

  private request(open: Open): void {
    const { context, relay } = this;
    const { video, version, blocks, from: block = 0 } = open;
    context.count('requests');
    this.cache.request(ofRendition(context, { video, version, blocks, atMs: context.nowMs }));
    const lacksStart = !relay.store.has(open, block) && !relay.isFetching(open, block);
    if (lacksStart && this.isPrefix({ video, version, block })) this.borrower.inquire(open);
  }

  /** A session's first segment of another rendition is a request for it, if the proxy could hold that segment. */
  private followSwitch(request: SegmentRequest): void {
    const { session, video, version, block } = request;
    const known = this.sessions.get(session);
    if (!known) return;
    this.sessions.set(session, known);
    const { prefixCapacityBytes, suffixCapacityBytes } = this.node.settings;
    const partBytes = this.isPrefix(request) ? prefixCapacityBytes : suffixCapacityBytes;
    if (known.versions.includes(version) || partBytes === undefined) return;
    known.versions.push(version);
    this.request({ type: 'open', session, video, version, from: block, blocks: known.blocks });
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
    return createCache(
      this.context,
      this.node.settings,
      this.notices.group,
      (rendition, from, to) => {
        this.relay.store.remove(this.context.catalog.titleOf(rendition), from, to);
      },
    );
  }

  private takeOver(handover: unknown): void {
    const { cache, relay } = this;
    const { catalog } = this.context;
    cache.restore(handover);
    for (let rendition = 0; rendition < catalog.videos * catalog.versions; rendition++) {
      const title = catalog.titleOf(rendition);
      const from = cache.holdsPrefix(rendition) ? 0 : catalog.prefixBlocks(title.video);
      relay.store.add(title, from, cache.suffixEnd(rendition));
    }
  }
}
