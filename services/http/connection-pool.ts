import { SmallMap } from '../../model/collections.js';
import { sum } from '../../model/statistics.js';
import { findLink, findNode } from '../../topology/scenario.js';
import { sharesAbove } from '../../topology/upstreams.js';
import type { NodeContext } from '../runtime/context.js';
import { communitiesOf } from '../world.js';
import type { ConnectionState } from './messages.js';

/** The size of nginx's pool in most configurations that have one. */
const MOST_WARM_CONNECTIONS = 32;

/** A client's end of a connection. */
export interface ClientConnection {
  readonly id: string;
  /** Unset once a message has been sent on it. */
  state: ConnectionState | undefined;
  idleSinceMs: number;
}

/**
 * How many connections the warm-up leaves open to a parent or a sibling. It has no network, so this
 * is an estimate: one more than would be busy if every segment asked for below took a round trip.
 */
export function warmConnections(context: NodeContext, peer: string): number {
  const { world, name, catalog, downSinceMs } = context;
  const { scenario } = world;
  const isWarm = scenario.run.warmupRequests > 0 && downSinceMs === undefined;
  const node = findNode(scenario, name)!;
  if (!isWarm || node.fallback === peer) return 0;
  const arrivalsPerMs = communitiesOf(scenario).map(
    (community) =>
      community.settings.audience.arrivalsPerMs * (sharesAbove(scenario, community).get(node) ?? 0),
  );
  const meanSegments = sum(catalog.data.videoSegments) / catalog.videos;
  const segmentsPerMs = (meanSegments * sum(arrivalsPerMs)) / (node.route?.members.length ?? 1);
  const busy = segmentsPerMs * 2 * findLink(scenario.links, name, peer)!.latencyMs;
  return Math.min(MOST_WARM_CONNECTIONS, 1 + Math.ceil(busy));
}

export interface Waiter {
  /** A connection has come free. */
  proceed(): void;
}

/** Idle connections by peer, kept alive for the next request. The last to be used is used first. */
export class ConnectionPool {
  private readonly idle = new SmallMap<string, ClientConnection[]>();
  /** By peer, where there is a limit: the connections in use, and who waits for one, in turn. */
  private readonly limited: Map<string, { inUse: number; waiters: Set<Waiter> }> | undefined;
  private serial = 0;

  /** `name` begins the connections' ids, so no other pool of the node may have had it. */
  constructor(
    private readonly context: NodeContext,
    private readonly name: string,
    private readonly warmCountOf: (peer: string) => number = () => 0,
    /** For each of these peers. */
    private readonly limit?: { connections: number; peers: string[] },
  ) {
    if (limit)
      this.limited = new Map(limit.peers.map((peer) => [peer, { inUse: 0, waiters: new Set() }]));
  }

  isLimited(peer: string): boolean {
    return this.limited?.has(peer) === true;
  }

  /** Nothing if the limit is reached. The waiter is then told when its turn has come. */
  take(peer: string, waiter: Waiter): ClientConnection | undefined {
    const { context } = this;
    const use = this.limited?.get(peer);
    if (use) {
      if (use.inUse === this.limit!.connections) {
        use.waiters.add(waiter);
        return undefined;
      }
      use.inUse++;
    }
    const { keepAliveMs } = context.transportTo(peer);
    let idle = this.idle.get(peer);
    if (!idle) {
      idle = Array.from({ length: this.warmCountOf(peer) }, () => this.create('warm'));
      this.idle.set(peer, idle);
    }
    const isAlive = ({ idleSinceMs }: ClientConnection): boolean =>
      Math.max(0, context.nowMs - idleSinceMs) < keepAliveMs;
    while (idle[0] && !isAlive(idle[0])) idle.shift();
    return idle.pop() ?? this.create('new');
  }

  giveBack(peer: string, connection: ClientConnection): void {
    connection.idleSinceMs = this.context.nowMs;
    this.idle.get(peer)!.push(connection);
    this.close(peer);
  }

  /** For a connection that was taken, and is not to be used again. */
  close(peer: string): void {
    const use = this.limited?.get(peer);
    if (!use) return;
    use.inUse--;
    for (const waiter of use.waiters) {
      if (use.inUse === this.limit!.connections) break;
      use.waiters.delete(waiter);
      waiter.proceed();
    }
  }

  /** For a peer that has lost one connection, and so probably all. */
  forget(peer: string): void {
    this.idle.set(peer, []);
    this.close(peer);
  }

  leaveQueues(waiter: Waiter): void {
    if (this.limited) for (const { waiters } of this.limited.values()) waiters.delete(waiter);
  }

  private create(state: ConnectionState): ClientConnection {
    return { id: `${this.name}#${++this.serial}`, state, idleSinceMs: 0 };
  }
}
