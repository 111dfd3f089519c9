import type { Title } from '../../model/catalog.js';
import type { ProxyCache } from '../../model/proxy-cache/proxy-cache.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { ProxySettings } from '../../topology/roles/proxy.js';
import { nodesOfRole, type NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import type { Figures } from '../records.js';
import type { Service } from '../role.js';
import { Failover } from '../transport/failover.js';
import { onWant, type Recipient } from '../transport/frame-sender.js';
import { DECLINE, FRAME, type Frame, type Open, type Want } from '../transport/messages.js';
import { onOpen } from '../transport/opens.js';
import { Relay, type RelayOwner } from '../transport/relay.js';
import type { Transfer } from '../transport/transfer.js';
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
  private readonly uplink: Failover;
  private readonly borrower: Borrower;
  private readonly notices: Notices;

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec<ProxySettings>,
    handover: unknown,
  ) {
    this.relay = new Relay(context, this);
    this.notices = new Notices(context, node, () => this.cache);
    this.cache = this.emptyCache();
    if (handover !== undefined) this.takeOver(handover);
    this.uplink = new Failover(context, node, () => {
      for (const transfer of this.relay.activeTransfers()) transfer.askAgain();
    });
    this.borrower = new Borrower(context, node.settings.siblings, {
      sourceChanged: (video) => this.transfersOf(video).forEach((transfer) => transfer.dispatch()),
      borrowed: (open) => this.recordLoan(open),
      fellSilent: (sibling) => this.notices.fellSilent(sibling),
    });
    this.listen();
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

  sourceOf({ id, title: { video } }: Transfer, block: number): string | undefined {
    const isPrefix = block < this.context.catalog.prefixBlocks(video);
    const inquirer = this.borrower.inquirerFor(video);
    // The inquirer's later blocks wait too, or they would get in the way of its first.
    if (inquirer === id || (isPrefix && inquirer !== undefined)) return undefined;
    return (isPrefix ? this.borrower.lenderOf(video) : undefined) ?? this.uplink.current;
  }

  keeps({ video, version }: Title, block: number): boolean {
    if (version !== 0) return false;
    const isPrefix = block < this.context.catalog.prefixBlocks(video);
    return isPrefix ? this.cache.holdsPrefix(video) : block < this.cache.suffixEnd(video);
  }

  timedOut(transfer: Transfer): void {
    const { video } = transfer.title;
    const prefixEnd = this.context.catalog.prefixBlocks(video);
    if (transfer.missingBlocks().some((block) => block < prefixEnd)) {
      this.borrower.lenderFellSilent(video);
    }
  }

  private listen(): void {
    const { context, node } = this;
    const borrowers = nodesOfRole<ProxySettings>(context.world.scenario, 'proxy-a')
      .filter((peer) => peer.settings.siblings.includes(node.name))
      .map((peer) => peer.name);
    const passUp = (open: Open): void => context.send(this.uplink.current, open);
    onOpen(
      context,
      (open, viewing) => {
        this.decide(open, viewing);
        passUp(open);
      },
      passUp,
    );
    onWant(context, (want, recipient, from) => {
      if (borrowers.includes(from)) this.lend(want, recipient);
      else this.relay.serve(want, recipient);
    });
    context.on(FRAME, (frame, from) => this.receive(frame, from));
    context.on(DECLINE, ({ video }, from) => {
      if (!this.borrower.declined(video, from)) return;
      const isPrefix = (block: number): boolean => block < context.catalog.prefixBlocks(video);
      for (const transfer of this.transfersOf(video)) transfer.askAgain(isPrefix);
    });
  }

  private decide(open: Open, viewing: Viewing): void {
    const { context, relay } = this;
    const { from = 0 } = open;
    relay.recordHolding(open);
    context.count('requests');
    this.cache.request(viewing);
    const lacksStart = !relay.store.has(open, 0) && !relay.isFetching(open, 0);
    if (from === 0 && lacksStart) this.borrower.inquire(open);
  }

  /** A lender never fetches for a sibling, so wants cannot go round in a circle. */
  private lend(want: Want, recipient: Recipient): void {
    const { transfer, video, version, from, to } = want;
    const wantedBytes = this.context.catalog.rangeBytes(video, from, to, version);
    if (this.relay.store.heldBytes(want, from, to) === wantedBytes) {
      this.relay.sender.answer(want, recipient, 'local');
    } else {
      const trace = want.trace;
      this.context.send(recipient.to, { type: 'decline', transfer, video, version, trace });
    }
  }

  private receive(frame: Frame, from: string): void {
    const isLoan = this.node.settings.siblings.includes(from);
    this.relay.accept(frame, from, isLoan ? 'sibling' : 'parent');
    if (isLoan) this.borrower.frameCame(frame.video, from);
  }

  private recordLoan({ transfer, video, blocks }: Open): void {
    const { context } = this;
    const prefixEnd = Math.min(context.catalog.prefixBlocks(video), blocks);
    const prefixBytes = context.catalog.rangeBytes(video, 0, prefixEnd);
    context.record({ kind: 'held', request: transfer, prefixBytes, suffixBytes: 0 });
    context.count('prefixesBorrowed');
  }

  private transfersOf(video: number): Transfer[] {
    return [...this.relay.activeTransfers()].filter((transfer) => transfer.title.video === video);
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
