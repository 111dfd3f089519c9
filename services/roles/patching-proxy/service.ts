import { ensure } from '../../../model/collections.js';
import { Cycle, type Admission } from '../../../model/patching/cycle.js';
import { toMbps } from '../../../topology/format.js';
import type { PatchingSettings } from '../../../topology/roles/patching-proxy.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { ChannelProxy } from '../../multicast/channel-proxy.js';
import type { Leg, Open } from '../../multicast/messages.js';
import type { SteadyMean } from '../../multicast/steady-mean.js';
import type { Subscription } from '../../multicast/streams.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import { PatchCache } from './patch-cache.js';
import type { PatchingPlan } from './plan.js';

/** A join at the very moment when a segment is sent still gets that segment, despite rounding. */
const SLACK_SEGMENTS = 1e-6;

/** Gives each viewer up to three streams: the prefix, a patch and the cycle's regular channel. */
export class PatchingService implements Service {
  private readonly proxy: ChannelProxy;
  private readonly cycles = new Map<number, Cycle>();
  private readonly patchCaches = new Map<number, PatchCache>();

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec<PatchingSettings>,
    private readonly plan: PatchingPlan,
  ) {
    this.proxy = new ChannelProxy(context, node, plan, (open, from) => this.admit(open, from));
  }

  status(): Figures {
    const { store, backboneBytes, streams } = this.proxy;
    const mbps = ({ perMs }: SteadyMean): number | null => (perMs === null ? null : toMbps(perMs));
    return {
      storedBytes: store.storedBytes,
      predicted: this.plan.predicted,
      measured: {
        backboneMbps: mbps(backboneBytes),
        proxyMbps: mbps(streams.sentBytes),
        overMs: backboneBytes.spanMs,
      },
    };
  }

  flush(): void {
    this.proxy.store.restore();
    for (const cache of this.patchCaches.values()) cache.clear();
    this.patchCaches.clear();
  }

  private admit({ session, viewing: { video, segments } }: Open, listener: string): void {
    const { context, proxy, plan } = this;
    const { segmentMs } = context.catalog;
    const schedule = plan.schedules[video]!;
    const cycle = ensure(this.cycles, video, () => new Cycle(schedule, schedule.delayMs));
    const admission = cycle.admit(context.nowMs);
    const { prefixAtMs, regularAtMs, joinAtMs } = admission;
    const missedSegments = Math.max(
      0,
      Math.ceil((joinAtMs - regularAtMs) / segmentMs - SLACK_SEGMENTS),
    );
    const prefixEnd = plan.heldSegments[video]!;
    const patchEnd = prefixEnd + missedSegments;
    const part = (name: string, from: number, end: number, atMs: number): Subscription[] => {
      const leg = {
        stream: `${context.name}/${video}/${name}`,
        from,
        to: Math.min(end, segments),
        atMs,
      };
      return from < leg.to ? [{ video, leg, listener }] : [];
    };
    const prefix = part(`prefix@${prefixAtMs}`, 0, prefixEnd, prefixAtMs);
    const patch = part(`patch@${joinAtMs}`, prefixEnd, patchEnd, joinAtMs);
    const regular = part(
      `suffix@${regularAtMs}`,
      patchEnd,
      segments,
      regularAtMs + missedSegments * segmentMs,
    );
    const legs = [
      ...prefix.flatMap((subscription) => proxy.fromStore(subscription)),
      ...patch.flatMap((subscription) => this.patch(subscription, admission)),
      ...regular.flatMap((subscription) => proxy.fromOrigin(subscription)),
    ];
    proxy.announce(listener, session, legs, true);
  }

  /** With cached patches, only what no earlier batch of the cycle needed comes from the origin. */
  private patch(subscription: Subscription, { regularAtMs, joinAtMs }: Admission): Leg[] {
    const { proxy, context, node } = this;
    if (!node.settings.policy.cachesPatches || !proxy.reachesOrigin) {
      return proxy.fromOrigin(subscription);
    }
    const { video, leg } = subscription;
    let cache = this.patchCaches.get(video);
    if (cache?.regularAtMs !== regularAtMs) {
      this.patchCaches.set(video, (cache = new PatchCache(regularAtMs, leg.from)));
    }
    const cachedEnd = cache.order(joinAtMs, leg.to);
    const legs: Leg[] = [];
    if (leg.from < cachedEnd) {
      const atMs = leg.atMs + proxy.roundTripMs(video);
      const cached = { ...leg, stream: `${leg.stream}/cached`, to: cachedEnd, atMs };
      proxy.streams.originate({ ...subscription, leg: cached }, cache.supply);
      legs.push(cached);
    }
    if (cachedEnd < leg.to) {
      const atMs = leg.atMs + (cachedEnd - leg.from) * context.catalog.segmentMs;
      const fresh = { ...leg, from: cachedEnd, atMs };
      legs.push(...proxy.fromOrigin({ ...subscription, leg: fresh }, cache.add));
    }
    return legs;
  }
}
