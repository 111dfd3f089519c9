import type { Timer } from '../../model/agenda.js';
import { SmallMap } from '../../model/collections.js';
import type { RetryPolicy } from '../../model/retry-policy.js';
import { findNode } from '../../topology/scenario.js';
import type { ClientConnection, ConnectionPool, Waiter } from './connection-pool.js';
import {
  Fetch,
  isAsked,
  type Carrier,
  type FetchHost,
  type FetchListener,
  type Order,
} from './fetch.js';
import { STATUS, type Addressed, type Reset } from './messages.js';

/** How a viewer's messages reach its community's link. */
export interface Access {
  /** Set if senders are to emulate the last mile for their answers. */
  readonly viewerSinceMs: number | undefined;
  send(to: string, message: Addressed): void;
}

interface Hold {
  connection: ClientConnection;
  requests: number;
  /** It is closed once its requests have ended. */
  isSpent: boolean;
  /** The segments that may be asked for together, if not all may. */
  span: { from: number; to: number } | undefined;
}

/**
 * Fetches that are needed one after another. They share a connection to each peer, which is taken
 * from the pool while they have requests under way. Most of a cache's have a single fetch.
 */
export class Pipeline implements Carrier, Waiter {
  /** In the order of need. */
  readonly fetches: Fetch[] = [];
  receivedMs = -Infinity;
  private readonly holds = new SmallMap<string, Hold>();
  /** Whether a fetch has been told to wait for those before it. */
  private hasWaiting = false;
  private timer: Timer | undefined;
  private timerMs = Infinity;

  constructor(
    private readonly host: FetchHost,
    readonly policy: RetryPolicy,
    private readonly pool: ConnectionPool,
    private readonly access?: Access,
  ) {}

  fetch(order: Order, listener: FetchListener): Fetch {
    const { fetches } = this;
    const fetch = new Fetch(this.host, this, order, listener);
    const at = fetches.findLastIndex((other) => other.order.object.index <= order.object.index) + 1;
    if (at === fetches.length) fetches.push(fetch);
    else fetches.splice(at, 0, fetch);
    fetch.ask();
    return fetch;
  }

  close(): void {
    this.hasWaiting = false;
    while (this.fetches[0]) this.fetches[0].cancel();
  }

  hold(peer: string, index: number): boolean {
    const hold = this.holds.get(peer);
    if (!hold) {
      const connection = this.pool.take(peer, this);
      if (!connection) return false;
      const span = this.spanOf(peer, index);
      this.holds.set(peer, { connection, requests: 1, isSpent: false, span });
    } else if (hold.span && (index < hold.span.from || index >= hold.span.to)) {
      this.hasWaiting = true;
      return false;
    } else hold.requests++;
    return true;
  }

  release(peer: string): void {
    const hold = this.holds.get(peer);
    if (!hold || --hold.requests > 0) return;
    this.holds.delete(peer);
    if (hold.isSpent) this.pool.close(peer);
    else this.pool.giveBack(peer, hold.connection);
  }

  spend(peer: string): void {
    this.holds.get(peer)!.isSpent = true;
  }

  proceed(): void {
    this.hasWaiting = false;
    for (const fetch of [...this.fetches]) fetch.ask();
  }

  /** Fills in the message's address, and sends it. */
  send(peer: string, message: Addressed): void {
    const { access } = this;
    const { connection } = this.holds.get(peer)!;
    message.connection = connection.id;
    message.connectionState = connection.state;
    message.viewerSinceMs = access?.viewerSinceMs;
    connection.state = undefined;
    if (access) access.send(peer, message);
    else this.host.context.transportTo(peer).sendInOrder(connection.id, message);
  }

  /** A check that is soon to find nothing costs more than moving it does. */
  heard(): void {
    const { silenceMs } = this.policy;
    const latestMs = this.host.context.nowMs + silenceMs;
    if (!this.timer || this.timerMs < latestMs - silenceMs / 2)
      this.checkAt(Math.min(latestMs, this.overdueMs()));
  }

  ended(fetch: Fetch): void {
    const { fetches } = this;
    const at = fetches.indexOf(fetch);
    if (at === 0) fetches.shift();
    else fetches.splice(at, 1);
    for (let later = at; later < fetches.length; later++)
      fetches[later]!.heardMs = Math.max(fetches[later]!.heardMs, fetch.heardMs || -Infinity);
    if (fetches.length === 0) {
      this.checkAt(Infinity);
      this.pool.leaveQueues(this);
    }
    if (this.hasWaiting) this.proceed();
  }

  /** As a browser ends a download: by closing its connection. */
  abort(): void {
    for (const hold of this.holds.values()) hold.isSpent = true;
    this.close();
  }

  /** Drops the connection, if it is the one in use, and asks for all on another unless that is refused too. */
  reset(peer: string, { connection, isRefused }: Reset): void {
    if (this.holds.get(peer)?.connection.id !== connection) return;
    this.host.context.count('connectionsReset');
    this.holds.delete(peer);
    const struck = this.fetches.filter(({ askedOf }) => askedOf.includes(peer));
    // All must have let go of the connection before any hears of it, and perhaps cancels the others.
    for (const fetch of struck) fetch.forget(peer);
    this.pool.forget(peer);
    if (isRefused) for (const fetch of struck) fetch.refused(STATUS.refused, peer);
    if (!isRefused || this.hasWaiting) this.proceed();
  }

  /** When silence will have lasted too long. Only the first fetch can show it, since the others wait behind. */
  private overdueMs(): number {
    const first = this.fetches.find(isAsked);
    if (!first) return Infinity;
    // Nor is it silence to wait for a live segment that does not exist yet.
    const { video, index } = first.order.object;
    const availableMs = this.host.context.catalog.availableMs(video, index);
    return Math.max(first.heardMs, availableMs) + this.policy.silenceMs;
  }

  private checkAt(dueMs: number): void {
    this.timer?.cancel();
    this.timerMs = dueMs;
    this.timer =
      dueMs < Infinity ? this.host.context.at(dueMs, () => this.checkSilence()) : undefined;
  }

  private checkSilence(): void {
    const { context } = this.host;
    const [dueMs, latestMs] = [this.overdueMs(), context.nowMs + this.policy.silenceMs];
    this.checkAt(dueMs > context.nowMs ? Math.min(dueMs, latestMs) : latestMs);
    if (this.hasWaiting) this.proceed();
    if (dueMs > context.nowMs || context.isOverloaded) return;
    if (!this.policy.standsForTcp) context.count('retries');
    for (const fetch of this.fetches.filter(isAsked)) fetch.repeat();
  }

  /**
   * Without keep-alive, or where connections are limited, each carries one request. And a peer that hands requests over to
   * other nodes is asked for one node's segments at a time, since each emulates the last mile itself.
   */
  private spanOf(peer: string, index: number): Hold['span'] {
    const { context } = this.host;
    let segments: number | undefined;
    if (context.transportTo(peer).keepAliveMs === 0 || this.pool.isLimited(peer)) segments = 1;
    else if (this.access?.viewerSinceMs !== undefined)
      segments = findNode(context.world.scenario, peer)!.traits.handsOverSegments;
    if (segments === undefined) return undefined;
    const from = index - (index % segments);
    return { from, to: from + segments };
  }
}
