import { ensure } from '../../model/collections.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../runtime/context.js';
import { ConnectionPool, warmConnections } from './connection-pool.js';
import { Failover } from './failover.js';
import { Fetch, type FetchHost, type FetchOwner } from './fetch.js';
import { Ingress, type IngressOwner } from './ingress.js';
import { DECLINE, FRAME, RESET, type Frame } from './messages.js';
import { payloadOf } from './segment.js';
import { SessionConnections, type Access } from './session-connections.js';

/** The fetching half of the segment protocol: a node's sessions, its upstream and its connections. */
export class SegmentClient implements FetchHost, IngressOwner {
  private readonly failover: Failover;
  private readonly pool: ConnectionPool;
  private readonly fetches = new Map<string, Fetch>();
  private readonly ingresses = new Map<string, Ingress>();

  /** `node` has the parents and the fallback. */
  constructor(
    readonly context: NodeContext,
    node: NodeSpec,
    upstreamMoved?: () => void,
  ) {
    // The first bytes take milliseconds to make, which no viewer should have to wait for.
    payloadOf(context, { video: 0, rendition: 0 }, 0, 0, 0);
    this.pool = new ConnectionPool(context, String(context.downSinceMs ?? ''), (peer) =>
      warmConnections(context, peer),
    );
    this.failover = new Failover(context, node, () => {
      upstreamMoved?.();
      for (const fetch of this.fetches.values()) fetch.reroute();
    });
    context.on(FRAME, (frame, from) => {
      const via = context.viaOf(from);
      if (via === undefined) this.take(frame, from);
      else ensure(this.ingresses, via, () => new Ingress(context, via, this)).add(frame, from);
    });
    context.on(DECLINE, (decline, from) => this.fetchOf(decline, from)?.decline(decline, from));
    context.on(RESET, (reset, from) => this.fetchOf(reset, from)?.reset(reset.connection, from));
  }

  /** For the roles that cannot have a route. */
  get upstream(): string {
    return this.failover.current;
  }

  upstreamOf(video: number, session: string): string {
    return this.failover.upstreamOf(video, session);
  }

  /** A viewer brings its own connections and its last mile. The others share the node's pool. */
  begin(session: string, owner: FetchOwner, pool = this.pool, access?: Access): Fetch {
    const fetch = new Fetch(
      this,
      session,
      new SessionConnections(this.context, pool, access),
      owner,
    );
    this.fetches.set(session, fetch);
    return fetch;
  }

  find(session: string): Fetch | undefined {
    return this.fetches.get(session);
  }

  closed({ session }: Fetch): void {
    this.fetches.delete(session);
  }

  wants(frame: Frame): boolean {
    return this.fetches.get(frame.session)?.lacks(frame) === true;
  }

  take(frame: Frame, from: string): void {
    this.fetchOf(frame, from)?.accept(frame, from);
  }

  private fetchOf(
    { type, session }: { type: string; session: string },
    from: string,
  ): Fetch | undefined {
    const fetch = this.fetches.get(session);
    if (!fetch) this.context.ignore(`duplicate or stale ${type}`, from);
    return fetch;
  }
}
