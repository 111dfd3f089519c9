// How far `sized` video may be sent in bursts, so that work grows with what changes and not with bytes.
import { ensure } from '../../model/collections.js';
import type { LinkConditions } from '../../model/links/conditions.js';
import { weightedQuantile } from '../../model/statistics.js';
import type { PacketHop } from '../../model/tcp/packet-hop.js';
import { PACKET_BYTES } from '../../model/tcp/train.js';
import { capacityBytesPerMs } from '../../topology/link-traces.js';
import { findLink } from '../../topology/scenario.js';
import { upstreamsOf } from '../../topology/upstreams.js';
import { communitiesOf, type World } from '../world.js';

/** A burst holds a link for at most this share of the quickest start. A start meets one on each hop. */
const BURST_SHARE = 0.002;

/** A link with less to spare is as good as full. */
export const LEAST_SPARE_BYTES = 10 * PACKET_BYTES;

/** A queue of so many bursts is real congestion, and its lulls are then no spare capacity for so long. */
const CONGESTION = { bursts: 4, ms: 5000 };
/** Slow start sends at up to twice a last mile's rate, so with this share taken no queue can stand. */
const ROOMY_SHARE = 0.5;

/** A viewer's last mile, whose connections may be behind the node's clock. */
export interface Lagger {
  readonly bytesPerMs: number;
  catchUp(): void;
  /** Decides anew whether it may lag. */
  run(): void;
}

const known = new WeakMap<World, number>();

/** No community's median viewer can start sooner than this: the smallest segment at its full rate, after one round trip. */
function quickestStartMs({ scenario, catalog }: World): number {
  const originalBytes = catalog.segmentBytes.reduce((a, b) => Math.min(a, b), Infinity);
  const bytes = originalBytes * Math.min(...catalog.renditionShares);
  let quickestMs = Infinity;
  for (const node of communitiesOf(scenario)) {
    for (const upstream of upstreamsOf(node)) {
      const link = findLink(scenario.links, node.name, upstream)!;
      const starts = (node.settings.access ?? [undefined]).map((lastMile): [number, number] => {
        const hops = lastMile ? [link, lastMile] : [link];
        const bytesPerMs = Math.min(...hops.map((hop) => capacityBytesPerMs(hop, 'down')));
        const roundTripMs = 2 * (link.latencyMs + (lastMile?.latencyMs ?? 0));
        return [roundTripMs + bytes / bytesPerMs, lastMile?.share ?? 1];
      });
      quickestMs = Math.min(quickestMs, weightedQuantile(starts, 0.5)!);
    }
  }
  return quickestMs < Infinity ? quickestMs : 0;
}

/** The bursts that one direction of a link can take. */
export class Bursts {
  /** For how long one sender may hold the link. */
  private burstMs = 0;
  private congestedUntilMs = -Infinity;
  /** The last miles that have something in flight, and the sum of their rates. */
  private readonly laggers = new Set<Lagger>();
  private wantedBytesPerMs = 0;
  private crowdedUntilMs = -Infinity;

  constructor(
    private readonly node: { world: World; nowMs: number; isOverloaded: boolean },
    private readonly link: { conditions: LinkConditions; waitingFlows: number },
    /** Where the link's packets queue, if its transport is `tcp`. */
    private readonly queue: PacketHop | undefined,
  ) {}

  /** None are allowed while a link's conditions are uneven. */
  allow(isAllowed: boolean): void {
    const { world } = this.node;
    this.burstMs = isAllowed ? ensure(known, world, () => BURST_SHARE * quickestStartMs(world)) : 0;
  }

  /** What one sender may send in one go while the link is idle. */
  get mostBytes(): number {
    return this.burstMs * this.link.conditions.bytesPerMs;
  }

  /** How much one sender may send in one go now, without a delay to others that would show. */
  spareBytes(): number {
    const { node, link, queue } = this;
    const bytes = this.mostBytes;
    // A node that catches up fills its links, and smaller bursts would then be still more work.
    if (bytes === 0 || node.isOverloaded) return bytes;
    if (!queue) return bytes / (1 + link.waitingFlows);
    const { nowMs } = node;
    const queuedBytes = queue.queuedBytes(nowMs);
    if (queuedBytes > CONGESTION.bursts * bytes) this.congestedUntilMs = nowMs + CONGESTION.ms;
    return nowMs < this.congestedUntilMs ? 0 : Math.max(0, bytes - queuedBytes);
  }

  add(lagger: Lagger): void {
    this.laggers.add(lagger);
    this.wantedBytesPerMs += lagger.bytesPerMs;
  }

  delete(lagger: Lagger): void {
    this.laggers.delete(lagger);
    this.wantedBytesPerMs -= lagger.bytesPerMs;
  }

  /** Whether every last mile can have its full rate, so that packets need not pass the link's queue. */
  hasRoomForAll(): boolean {
    const { nowMs, isOverloaded } = this.node;
    const isCrowded = this.wantedBytesPerMs > ROOMY_SHARE * this.link.conditions.bytesPerMs;
    const wasCrowded = nowMs < this.crowdedUntilMs;
    if (isCrowded && !isOverloaded) this.crowdedUntilMs = nowMs + CONGESTION.ms;
    const hasRoom = nowMs >= this.crowdedUntilMs;
    // The queue must see the packets of all, or of none.
    if (!hasRoom && !wasCrowded) this.review();
    return hasRoom && this.spareBytes() >= LEAST_SPARE_BYTES;
  }

  catchUp(): void {
    for (const lagger of this.laggers) lagger.catchUp();
  }

  review(): void {
    for (const lagger of [...this.laggers]) lagger.run();
  }
}
