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

/** Idle connections by peer, kept alive for the next request. The last to be used is used first. */
export class ConnectionPool {
  private readonly idle = new SmallMap<string, ClientConnection[]>();
  private serial = 0;

  /** `name` begins the connections' ids, so no other pool of the node may have had it. */
  constructor(
    private readonly context: NodeContext,
    private readonly name: string,
    private readonly warmCountOf: (peer: string) => number = () => 0,
  ) {}

  take(peer: string): ClientConnection {
    const { context } = this;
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
  }

  /** For a peer that has lost one connection, and so probably all. */
  forget(peer: string): void {
    this.idle.set(peer, []);
  }

  private create(state: ConnectionState): ClientConnection {
    return { id: `${this.name}#${++this.serial}`, state, idleSinceMs: 0 };
  }
}
