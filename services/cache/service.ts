import type { Title } from '../../model/catalog.js';
import { RecentMap } from '../../model/collections.js';
import type { History } from '../../model/object-cache/warm-cache.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { CacheSettings } from '../../topology/roles/cache.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import type { Figures } from '../records.js';
import type { Service } from '../role.js';
import { Failover } from '../transport/failover.js';
import { onWant } from '../transport/frame-sender.js';
import { FRAME, type Open } from '../transport/messages.js';
import { REMEMBERED_REQUESTS, onOpen } from '../transport/opens.js';
import { Relay, type RelayOwner } from '../transport/relay.js';
import { TitleCache } from './title-cache.js';

/**
 * A cache on the network. Its policy decides when a request arrives, as it does on `replay`; the
 * blocks of an object that it admits are stored as viewers pull them through.
 */
export class CacheService implements Service, RelayOwner {
  private cache: TitleCache;
  private readonly relay: Relay;
  private readonly uplink: Failover;
  private readonly missed = new RecentMap<string, true>(REMEMBERED_REQUESTS);

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec<CacheSettings>,
    handover: unknown,
  ) {
    const relay = (this.relay = new Relay(context, this));
    this.cache = this.emptyCache();
    if (handover !== undefined) this.takeOver(handover as History);
    this.uplink = new Failover(context, node, () => {
      for (const transfer of relay.activeTransfers()) transfer.askAgain();
    });
    onOpen(
      context,
      (open, viewing) => this.decide(open, viewing),
      (open) => this.passUpIfMissed(open),
    );
    onWant(context, (want, recipient) => relay.serve(want, recipient));
    context.on(FRAME, (frame, from) => relay.accept(frame, from));
  }

  status(): Figures {
    return { ...this.cache.status(), storedBytes: this.relay.store.storedBytes };
  }

  flush(): void {
    this.cache = this.emptyCache();
    this.relay.store.clear();
  }

  sourceOf(): string {
    return this.uplink.current;
  }

  keeps(title: Title): boolean {
    return this.cache.holds(this.context.catalog.keyOf(title));
  }

  private decide(open: Open, viewing: Viewing): void {
    this.relay.recordHolding(open);
    if (!this.cache.view(viewing)) this.missed.set(open.transfer, true);
    this.passUpIfMissed(open);
  }

  private passUpIfMissed(open: Open): void {
    if (this.missed.get(open.transfer)) this.context.send(this.uplink.current, open);
  }

  private emptyCache(): TitleCache {
    return new TitleCache(this.context, this.node.settings, (title) => {
      this.relay.store.remove(title, 0, this.context.catalog.blocks(title.video));
    });
  }

  private takeOver(history: History): void {
    const { catalog } = this.context;
    this.cache.restore(history);
    for (let video = 0; video < catalog.videos; video++) {
      for (let version = 0; version < catalog.versions; version++) {
        const title = { video, version };
        if (this.keeps(title)) this.relay.store.add(title, 0, catalog.blocks(video));
      }
    }
  }
}
