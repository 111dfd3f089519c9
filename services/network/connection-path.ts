import type { AppointmentScheduler } from '../../model/agenda.js';
import { drawLoss } from '../../model/links/conditions.js';
import type { DataTrain } from '../../model/tcp/data-train.js';
import type { PacketHop } from '../../model/tcp/packet-hop.js';
import type { PacketPath } from '../../model/tcp/path.js';
import type { Stage } from '../../model/tcp/train.js';
import type { LastMile } from './connection.js';
import type { OutboundLink } from './outbound-link.js';
import { Shortcut, type Follower } from './shortcut.js';

/** The hops of one TCP connection: those that its node's connections share, then a viewer's own. */
export class ConnectionPath implements PacketPath {
  readonly hops: readonly Stage[];
  readonly shortcut: Shortcut | undefined;
  /** The connection's, which may be behind the node's. */
  readonly clock: AppointmentScheduler;
  readonly spareTrains: DataTrain[];
  private readonly ownHop: PacketHop | undefined;

  constructor(
    private readonly link: OutboundLink,
    private readonly lastMile: LastMile | undefined,
    private readonly connection: Follower & { readonly isStarting: boolean },
  ) {
    this.hops = link.packetHops;
    this.clock = link.host;
    this.spareTrains = link.spareTrains;
    if (!lastMile) return;
    if (link.takesShortcuts) {
      const shortcut = (lastMile.shortcut ??= new Shortcut(link, lastMile)) as Shortcut;
      this.clock = this.shortcut = shortcut;
      this.ownHop = shortcut.hop;
      this.hops = [shortcut, shortcut.hop];
    } else {
      this.ownHop = lastMile.packetHop ??= link.hopOf(lastMile, link.host);
      this.hops = link.packetHops.concat(this.ownHop);
    }
  }

  get queueLimitBytes(): number {
    let least = this.ownHop?.queueLimitBytes ?? Infinity;
    for (const hop of this.link.packetHops) least = Math.min(least, hop.queueLimitBytes);
    return least;
  }

  get bytesPerMs(): number {
    let least = this.ownHop?.meanBytesPerMs ?? Infinity;
    for (const hop of this.link.packetHops) least = Math.min(least, hop.meanBytesPerMs);
    return least;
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
    return (this.shortcut ?? this.link.bursts).spareBytes();
  }

  /** A start is what Streambed measures, so its packets are always timed closely. */
  allowsLongTrains(): boolean {
    const { shortcut, connection } = this;
    return shortcut?.allowsLongTrains(connection) === true && !connection.isStarting;
  }
}
