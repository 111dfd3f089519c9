import type { Title } from '../../model/catalog.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import { transitMs } from '../../topology/link-traces.js';
import { findLink, findNode, type LinkSettings, type NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../runtime/context.js';
import { CONTROL_BYTES } from '../runtime/message.js';
import type { SegmentStore } from '../http/segment-store.js';
import type { Frame, Open } from '../http/messages.js';
import { Relay, type RelayOwner } from '../http/relay.js';
import { CAST, type Itinerary, type Join, type Leg } from './messages.js';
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
    private readonly admit: (open: Open, community: string) => void,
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
    context.on(CAST, (cast, from) => {
      this.backboneBytes.add(cast.bytes);
      this.streams.forward(cast, from);
    });
  }

  /** A fallback serves by unicast only. */
  get reachesOrigin(): boolean {
    return this.relay.client.upstream === this.node.parent;
  }

  decide(open: Open, _viewing: Viewing, from: string): Open {
    this.context.count('requests');
    this.relay.recordHolding(open);
    if (this.isListener(from)) this.admit(open, from);
    return open;
  }

  fetched(frame: Frame): undefined {
    this.backboneBytes.add(frame.bytes);
  }

  keeps({ video }: Title, index: number): boolean {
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
      if (this.keeps(title, index)) this.store.add(title, index, index + 1);
      arrived?.(index);
    });
    return [leg];
  }

  announce(community: string, session: string, legs: Leg[], isLast: boolean): void {
    const itinerary: Itinerary = { type: 'itinerary', session, legs, isLast, trace: session };
    this.context.send(community, itinerary);
  }

  isListener(name: string): boolean {
    const node = findNode(this.context.world.scenario, name);
    return node?.role === 'community' && node.parent === this.node.name;
  }

  private downMs(video: number): number {
    return transitMs(this.backbone, this.context.catalog.segmentBytes({ video, rendition: 0 }, 0));
  }
}
