import { SmallMap } from '../../model/collections.js';
import { findNode } from '../../topology/scenario.js';
import type { NodeContext } from '../runtime/context.js';
import type { ClientConnection, ConnectionPool } from './connection-pool.js';
import type { Addressed } from './messages.js';

/** How a viewer's messages reach its community's link. */
export interface Access {
  /** Set if senders are to emulate the last mile for their answers. */
  readonly viewerSinceMs: number | undefined;
  send(to: string, message: Addressed): void;
}

interface Hold {
  connection: ClientConnection | undefined;
  requests: number;
  /** The segments that may be asked for together, if not all may. */
  span: { from: number; to: number } | undefined;
}

/** The connections that one session has busy, one for each peer. Its requests are pipelined on them. */
export class SessionConnections {
  private readonly holds = new SmallMap<string, Hold>();
  private refused = false;

  constructor(
    private readonly context: NodeContext,
    private readonly pool: ConnectionPool,
    private readonly access?: Access,
  ) {}

  /** Makes room for one more request, unless it has to wait for those before it. */
  hold(peer: string, index: number): boolean {
    const hold = this.holds.get(peer);
    if (!hold) {
      this.holds.set(peer, {
        connection: this.pool.take(peer),
        requests: 1,
        span: this.spanOf(peer, index),
      });
    } else if (hold.span && (index < hold.span.from || index >= hold.span.to)) {
      this.refused = true;
      return false;
    } else {
      hold.requests++;
    }
    return true;
  }

  /** Whether a request has been told to wait since the last call. */
  hasRefused(): boolean {
    const { refused } = this;
    this.refused = false;
    return refused;
  }

  release(peer: string): void {
    const hold = this.holds.get(peer)!;
    if (--hold.requests > 0) return;
    this.holds.delete(peer);
    if (hold.connection) this.pool.giveBack(peer, hold.connection);
  }

  /** Drops the connection with its requests, and says whether it was the one in use. */
  reset(peer: string, id: string): boolean {
    if (this.holds.get(peer)?.connection?.id !== id) return false;
    this.context.count('connectionsReset');
    this.pool.forget(peer);
    this.holds.delete(peer);
    return true;
  }

  /** Fills in the message's address, and sends it. */
  send(peer: string, message: Addressed): void {
    const { access } = this;
    const { connection } = this.holds.get(peer)!;
    message.connection = connection?.id;
    message.connectionState = connection?.state;
    message.viewerSinceMs = access?.viewerSinceMs;
    if (connection) connection.state = undefined;
    if (access) access.send(peer, message);
    else this.context.sendInOrder(peer, message.session, message);
  }

  /**
   * Without keep-alive a connection carries one request. And a peer that hands requests over to
   * other nodes is asked for one node's segments at a time, since each emulates the last mile itself.
   */
  private spanOf(peer: string, index: number): Hold['span'] {
    const { context } = this;
    let segments: number | undefined;
    if (context.linkTo(peer).spec.tcp?.keepAliveMs === 0) segments = 1;
    else if (this.access?.viewerSinceMs !== undefined)
      segments = findNode(context.world.scenario, peer)!.traits.handsOverSegments;
    if (segments === undefined) return undefined;
    const from = index - (index % segments);
    return { from, to: from + segments };
  }
}
