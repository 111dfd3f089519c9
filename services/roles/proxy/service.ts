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
 * the segments that it admits are stored as viewers pull them through.
 */
export class ProxyService implements Service, RelayOwner {
  private cache: ProxyCache;
  private readonly relay: Relay;
  /** The siblings that may borrow from this one. */
  private readonly borrowers: string[];
  private readonly borrower: Borrower;
  private readonly notices: Notices;
  /** By session: how far it means to watch, and the renditions that have been counted. */
  private readonly sessions = new RecentMap<string, { segments: number; renditions: number[] }>(
    REMEMBERED_SESSIONS,
  );

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec<ProxySettings>,
    snapshot: unknown,
  ) {
    this.relay = new Relay(context, node, this);
    this.notices = new Notices(context, node, () => this.cache);
    this.cache = this.emptyCache();
    if (snapshot !== undefined) this.takeOver(snapshot);
    this.borrower = new Borrower(context, node.settings.siblings, {
      sourceChanged: (titleKey) => this.relay.reroute(context.catalog.titleOf(titleKey).video),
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
    const titleKey = this.context.catalog.keyOf(segment);
    if (this.isPrefix(segment)) return this.borrower.sourcesOf(titleKey, segment.index);
    // Later segments wait for the siblings' answer too, or they would get in the way of the first.
    return this.borrower.isInquiring(titleKey) ? [] : undefined;
  }

  keeps(title: Title, index: number): boolean {
    const { catalog } = this.context;
    const titleKey = catalog.keyOf(title);
    const isPrefix = index < catalog.prefixSegments(title.video);
    return isPrefix ? this.cache.holdsPrefix(titleKey) : index < this.cache.suffixEnd(titleKey);
  }

  decide(open: Open): Open {
    this.relay.recordHolding(open);
    this.sessions.set(open.session, { segments: open.segments, renditions: [open.rendition] });
    this.request(open);
    return open;
  }

  /** A lender never fetches for a sibling, so requests cannot go round in a circle. */
  intercept(request: SegmentRequest, from: string): boolean {
    const isLoan = this.borrowers.includes(from);
    if (!isLoan) this.followSwitch(request);
    const lacksLoan = isLoan && !this.relay.store.has(request, request.index);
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

  private isPrefix({ video, index }: SegmentId): boolean {
    return index < this.context.catalog.prefixSegments(video);
  }

  private request(open: Open): void {
    const { context, relay } = this;
    const { video, rendition, segments, from: index = 0 } = open;
    context.count('requests');
    this.cache.request(ofRendition(context, { video, rendition, segments, atMs: context.nowMs }));
    const lacksStart = !relay.store.has(open, index) && !relay.isFetching(open, index);
    if (lacksStart && this.isPrefix({ video, rendition, index })) this.borrower.inquire(open);
  }

  /** A session's first segment of another rendition is a request for it, if the proxy could hold that segment. */
  private followSwitch(request: SegmentRequest): void {
    const { session, video, rendition, index } = request;
    const known = this.sessions.get(session);
    if (!known) return;
    this.sessions.set(session, known);
    const { prefixCapacityBytes, suffixCapacityBytes } = this.node.settings;
    const partBytes = this.isPrefix(request) ? prefixCapacityBytes : suffixCapacityBytes;
    if (known.renditions.includes(rendition) || partBytes === undefined) return;
    known.renditions.push(rendition);
    this.request({
      type: 'open',
      session,
      video,
      rendition,
      from: index,
      segments: known.segments,
    });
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
      (titleKey, from, to) => {
        this.relay.store.remove(this.context.catalog.titleOf(titleKey), from, to);
      },
    );
  }

  private takeOver(snapshot: unknown): void {
    const { cache, relay } = this;
    const { catalog } = this.context;
    cache.restore(snapshot);
    for (let titleKey = 0; titleKey < catalog.videos * catalog.renditions; titleKey++) {
      const title = catalog.titleOf(titleKey);
      const from = cache.holdsPrefix(titleKey) ? 0 : catalog.prefixSegments(title.video);
      relay.store.add(title, from, cache.suffixEnd(titleKey));
    }
  }
}
