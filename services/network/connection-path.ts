import type { Scheduler } from '../../model/agenda.js';
import { drawLoss } from '../../model/links/conditions.js';
import { PacketHop } from '../../model/tcp/packet-hop.js';
import type { PacketPath } from '../../model/tcp/path.js';
import { PACKET_BYTES, type Stage, type Train } from '../../model/tcp/train.js';
import { queueBytesOf } from '../../topology/link-traces.js';
import { LEAST_SPARE_BYTES } from './bursts.js';
import type { LastMile } from './connection.js';
import type { OutboundLink } from './outbound-link.js';

const LEAST_QUEUE_PACKETS = 8;
/**
 * A connection runs at most this far ahead with a session's first segment, and with a later one. That is
 * how late it can be to notice a fault that is made by hand.
 */
const MOST_LEAD_MS = { first: 100, later: 2000 };

/** The hops of one TCP connection: those that its node's connections share, then a viewer's own. */
export class ConnectionPath implements PacketPath, Stage {
  readonly hops: readonly Stage[];
  private readonly ownQueueBytes: number = Infinity;
  private isPrivate = false;
  private readonly ownBytesPerMs: number = Infinity;
  private readonly isSteady: boolean = false;

  /** `clock` is the connection's, which may be ahead of the node's. */
  constructor(
    private readonly link: OutboundLink,
    private readonly clock: Scheduler,
    private readonly lastMile: LastMile | undefined,
  ) {
    const { packetHops, random } = link;
    this.hops = packetHops;
    if (!lastMile) return;
    const { settings, down } = lastMile;
    const dropped = (packets: number): void => void (link.tally.lastMileDrops += packets);
    const own = (lastMile.packetHop ??= new PacketHop(
      clock,
      settings,
      queueBytesOf(settings),
      random,
      { dropped },
      down,
    ));
    this.hops = clock === link.host ? packetHops.concat(own) : [this, own];
    this.ownQueueBytes = own.queueLimitBytes;
    this.ownBytesPerMs = own.meanBytesPerMs;
    // With a short queue the rate depends on just when packets are lost.
    const leastQueueBytes = Math.max(
      LEAST_QUEUE_PACKETS * PACKET_BYTES,
      this.propagationMs() * own.meanBytesPerMs,
    );
    const isEven = !settings.traces && settings.loss + settings.jitterMs === 0;
    this.isSteady = isEven && own.queueLimitBytes >= leastQueueBytes;
  }

  get queueLimitBytes(): number {
    let least = this.ownQueueBytes;
    for (const hop of this.link.packetHops) least = Math.min(least, hop.queueLimitBytes);
    return least;
  }

  get bytesPerMs(): number {
    let least = this.ownBytesPerMs;
    for (const hop of this.link.packetHops) least = Math.min(least, hop.meanBytesPerMs);
    return least;
  }

  /**
   * Up to when nothing else will touch the connection's packets. It settles whether they may go in
   * long trains, which those that a viewer's start waits for never do.
   */
  lookAhead(isStart: boolean): number {
    const { link } = this;
    const leadMs = isStart ? MOST_LEAD_MS.first : MOST_LEAD_MS.later;
    const untilMs = Math.min(link.host.nowMs + leadMs, link.nextFaultMs);
    const isAlone = untilMs > this.clock.nowMs && link.bursts.spareBytes() >= LEAST_SPARE_BYTES;
    this.isPrivate = isAlone && this.isSteady && !isStart;
    return isAlone ? untilMs : -Infinity;
  }

  /** The link's own hop, for a connection that has a clock of its own. */
  take(train: Train): void {
    const { packetHops, host } = this.link;
    if (train.lastMs > host.nowMs) packetHops[0]!.passAhead(train);
    else packetHops[0]!.take(train);
  }

  propagationMs(): number {
    return this.link.propagationMs(this.lastMile, this.clock.nowMs);
  }

  returnMs(): number {
    return this.link.returnMs(this.lastMile, this.clock.nowMs);
  }

  losesAck(): boolean {
    const { returnLoss, random } = this.link;
    return drawLoss(returnLoss, random) || drawLoss(this.lastMile?.settings.loss ?? 0, random);
  }

  spareBytes(): number {
    return this.lastMile && !this.isSteady ? 0 : this.link.bursts.spareBytes();
  }

  privateSinceMs(): number | undefined {
    return this.isPrivate ? this.link.host.nowMs : undefined;
  }
}
