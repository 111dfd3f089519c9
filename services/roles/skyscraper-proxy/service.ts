import type { NodeSpec } from '../../../topology/scenario.js';
import { ChannelProxy } from '../../multicast/channel-proxy.js';
import { areWithin, type Open } from '../../multicast/messages.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import { ClusterServer } from './cluster-server.js';
import { BOOKED, type Book, type Booked } from './messages.js';
import type { RegionPlan } from './plan.js';

/** A regional server: it sends the sets that it holds, and books the rest at the origin. */
export class SkyscraperService implements Service {
  private readonly proxy: ChannelProxy;
  private readonly server: ClusterServer;

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec,
    private readonly plan: RegionPlan,
  ) {
    this.proxy = new ChannelProxy(context, node, plan, (open, from) => this.admit(open, from));
    this.server = new ClusterServer(context, plan, this.proxy.streams);
    context.on(BOOKED, (booked, from) => this.passOn(booked, from));
  }

  status(): Figures {
    return { storedBytes: this.proxy.store.storedBytes, ...this.server.status() };
  }

  flush(): void {
    this.proxy.store.restore();
  }

  private admit({ session, viewing: { video, segments: blocks } }: Open, community: string): void {
    const { context, proxy, plan } = this;
    const heldSets = plan.contents[video]!;
    const order = { video, blocks, firstSet: 0, endSet: heldSets };
    const { legs, pace } = this.server.book(order, { admittedMs: context.nowMs });
    const own = legs.flatMap((leg) => proxy.fromStore({ video, leg, listener: community }));
    const asksOrigin = plan.heldSegments[video]! < blocks && proxy.reachesOrigin;
    proxy.announce(community, session, own, !asksOrigin);
    if (!asksOrigin) return;
    const request = { session, video, community, blocks, isStart: true };
    context.send<Book>(this.node.parent!, {
      type: 'book',
      ...request,
      firstSet: heldSets,
      ...pace,
    });
  }

  private passOn({ session, video, community, legs }: Booked, from: string): void {
    const { context, proxy } = this;
    if (!proxy.isListener(community) || !areWithin(context.catalog, video, legs)) {
      context.ignore('impossible booking', from);
      return;
    }
    const relayed = legs.flatMap((leg) => proxy.passOn({ video, leg, listener: community }));
    proxy.announce(community, session, relayed, true);
  }
}
