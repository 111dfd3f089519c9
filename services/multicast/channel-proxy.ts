import { segmentName, type ObjectName } from '../../model/object-name.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import { isWithin } from '../../model/workload/segment-range.js';
import { transitMs } from '../../topology/link-traces.js';
import { findLink, findNode, type LinkSettings, type NodeSpec } from '../../topology/scenario.js';
import type { Exchange } from '../http/exchange.js';
import { STATUS, type Frame } from '../http/messages.js';
import { Relay, type RelayOwner } from '../http/relay.js';
import type { SegmentStore } from '../http/segment-store.js';
import { storedOf } from '../roles/holding.js';
import type { NodeContext } from '../runtime/context.js';
import { beginRecord } from '../runtime/exchange-record.js';
import { CONTROL_BYTES } from '../runtime/message.js';
import { CAST, OPEN, type Itinerary, type Join, type Leg, type Open } from './messages.js';
import type { ProxyPlan } from './planned-store.js';
import { SteadyMean } from './steady-mean.js';
import { Streams, type Subscription } from './streams.js';

/**
 * What both kinds of proxy for shared channels have: a planned store, streams out of it and
 * through it, and unicast for those who miss something.
 */
export class ChannelProxy implements RelayOwner {
  readonly store: SegmentStore;
  readonly streams: Streams;
  /** All video that came from upstream. */
  readonly backboneBytes: SteadyMean;
  private readonly relay: Relay;
  private readonly backbone: LinkSettings;

  /** `admit` schedules a request from a community that listens to this proxy's channels. */
  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec,
    private readonly plan: ProxyPlan,
    admit: (open: Open, community: string) => void,
  ) {
    this.relay = new Relay(context, node, this);
    this.store = this.relay.store;
    this.streams = new Streams(context, 'local');
    this.backboneBytes = new SteadyMean(context);
    this.backbone = findLink(context.world.scenario.links, node.name, node.parent!)!;
    // A run begins with the plan in place. After a kill, viewers' streams bring it back.
    if (context.downSinceMs === undefined) {
      plan.heldSegments.forEach((end, video) => this.store.add({ video, rendition: 0 }, 0, end));
    }
    context.on(OPEN, (open, from) => {
      if (this.isListener(from) && isWithin(context.catalog, open.viewing)) {
        this.recordOpen(open, from);
        admit(open, from);
      } else context.ignore('impossible open', from);
    });
    context.on(CAST, (cast, from) => {
      this.backboneBytes.add(cast.bytes);
      this.streams.forward(cast, from);
    });
  }

  /** A fallback serves by unicast only. */
  get reachesOrigin(): boolean {
    return this.relay.client.upstream === this.node.parent;
  }

  /** For a viewer who has come by unicast. */
  decide(viewing: Viewing, exchange: Exchange): Viewing {
    exchange.record.isViewing = true;
    this.recordHolding(exchange.request.session, viewing);
    return viewing;
  }

  fetched(frame: Frame): undefined {
    this.backboneBytes.add(frame.bytes);
  }

  keeps({ video, index }: ObjectName): boolean {
    return index < this.plan.heldSegments[video]!;
  }

  /** From asking the origin for a block until it is here. */
  roundTripMs(video: number): number {
    return transitMs(this.backbone, CONTROL_BYTES) + this.downMs(video);
  }

  /**
   * Sends a leg of what the plan keeps here, or has the origin send it while the store lacks it.
   * Like the next two, it gives the leg as it will leave this proxy, or nothing if it cannot come.
   */
  fromStore(subscription: Subscription): Leg[] {
    const { store, streams } = this;
    const { video, leg } = subscription;
    const title = { video, rendition: 0 };
    const isMissing = streams.isRelayed(leg.stream) ?? !store.hasAll(title, leg.from, leg.to);
    if (isMissing) return this.fromOrigin(subscription);
    streams.originate(subscription, (index, send) => {
      if (store.has(title, index)) send();
    });
    return [leg];
  }

  /** Has the origin start a leg when a request made at the leg's time would reach it. */
  fromOrigin(subscription: Subscription, arrived?: (index: number) => void): Leg[] {
    if (!this.reachesOrigin) return [];
    const { video } = subscription;
    const leg = {
      ...subscription.leg,
      atMs: subscription.leg.atMs + transitMs(this.backbone, CONTROL_BYTES),
    };
    this.context.send<Join>(this.node.parent!, { type: 'join', video, leg });
    return this.passOn({ ...subscription, leg }, arrived);
  }

  /** Relays a leg that the origin is going to send. */
  passOn(subscription: Subscription, arrived?: (index: number) => void): Leg[] {
    const title = { video: subscription.video, rendition: 0 };
    const leg = { ...subscription.leg, atMs: subscription.leg.atMs + this.downMs(title.video) };
    this.streams.relay({ ...subscription, leg }, (index) => {
      if (this.keeps(segmentName(title, index))) this.store.add(title, index, index + 1);
      arrived?.(index);
    });
    return [leg];
  }

  announce(community: string, session: string, legs: Leg[], isLast: boolean): void {
    const itinerary: Itinerary = { type: 'itinerary', session, legs, isLast, isStart: true };
    this.context.send(community, itinerary);
  }

  isListener(name: string): boolean {
    const node = findNode(this.context.world.scenario, name);
    return node?.role === 'community' && node.parent === this.node.name;
  }

  private recordHolding(request: string, viewing: Open['viewing']): void {
    const { context, store } = this;
    context.record({ kind: 'held', request, ...storedOf(context.catalog, viewing, store) });
  }

  /** As a request that moves no video. */
  private recordOpen({ session, viewing }: Open, client: string): void {
    this.recordHolding(session, viewing);
    const { context, store } = this;
    const record = beginRecord(
      { session, method: 'HEAD', object: segmentName(viewing, 0) },
      client,
      context.nowMs,
    );
    context.record({
      ...record,
      status: STATUS.ok,
      cache: store.has(viewing, 0) ? 'hit' : 'miss',
      isViewing: true,
    });
  }

  private downMs(video: number): number {
    return transitMs(this.backbone, this.context.catalog.segmentBytes({ video, rendition: 0 }, 0));
  }
}
