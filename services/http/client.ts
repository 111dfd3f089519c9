import { SmallMap } from '../../model/collections.js';
import { segmentName } from '../../model/object-name.js';
import { Random } from '../../model/random.js';
import { steadyRetries, type RetryPolicy } from '../../model/retry-policy.js';
import type { ViewingNote } from '../../model/workload/arrivals.js';
import type { NodeSpec } from '../../topology/scenario.js';
import { nodesReached, upstreamsOf } from '../../topology/upstreams.js';
import type { NodeContext } from '../runtime/context.js';
import { ConnectionPool, warmConnections } from './connection-pool.js';
import { Failover } from './failover.js';
import type { Fetch, FetchHost, Order } from './fetch.js';
import { FRAME, RESET, segmentOf, type Frame, type Request } from './messages.js';
import { Pipeline, type Access } from './pipeline.js';

/** Nobody waits for a `HEAD`, so nobody would cancel it. */
const HEAD_RETRIES = 10;

/** The fetching half of HTTP: a node's fetches, its upstream and its connections. */
export class HttpClient implements FetchHost {
  readonly fetches = new SmallMap<number, Fetch>();
  /** Whether any node above decides by whole viewings, and so is to be told of them. */
  readonly passesViewings: boolean;
  readonly failover: Failover;
  readonly random: Random;
  private readonly pool: ConnectionPool;
  /** For `HEAD`s, which stand for no real request, and so count against no limit. */
  private readonly headPool: ConnectionPool;
  private readonly policy: RetryPolicy;
  private lastId = 0;

  /** `node` has the parents and the fallback. */
  constructor(
    readonly context: NodeContext,
    node: NodeSpec,
    upstreamMoved?: () => void,
  ) {
    const { scenario } = context.world;
    this.policy = {
      ...steadyRetries(scenario.timeouts.retryMs),
      standsForTcp: node.upstream !== undefined || node.traits.hasPlayers || node.traits.isProgram,
    };
    this.random = new Random(scenario.seed, 'retries', context.name);
    this.passesViewings = nodesReached(scenario, node).some(
      ({ traits }) => traits.decidesByViewing,
    );
    const life = String(context.downSinceMs ?? '');
    const connections = node.upstream?.maxConnections;
    const limit = connections === undefined ? undefined : { connections, peers: upstreamsOf(node) };
    this.pool = new ConnectionPool(context, life, (peer) => warmConnections(context, peer), limit);
    this.headPool = limit ? new ConnectionPool(context, `${life} heads`) : this.pool;
    this.failover = new Failover(context, node, () => {
      upstreamMoved?.();
      for (const fetch of this.fetches.values()) fetch.ask();
    });
    context.on(FRAME, (frame, from) => this.admit(frame, from));
    context.on(RESET, (reset, from) => {
      const fetch = this.fetches.get(reset.id);
      if (fetch) fetch.carrier.reset(from, reset);
      else context.ignore('duplicate or stale reset', from);
    });
  }

  /** For the roles that cannot have a route. */
  get upstream(): string {
    return this.failover.current;
  }

  upstreamOf(video: number, session: string): string {
    return this.failover.upstreamOf(video, session);
  }

  /** For a viewer that sets out to get an object. Servers' requests are measured against these. */
  noteNeed(): void {
    this.context.loadAt(this.context.nowMs).neededRequests++;
  }

  nextId(): number {
    return ++this.lastId;
  }

  /** A viewer brings its own connections and its last mile. The others share the node's pool. */
  pipeline(pool = this.pool, access?: Access): Pipeline {
    return new Pipeline(this, this.policy, pool, access);
  }

  /** Tells the upstream of a viewing that came with a request which caused no fetch from it. */
  announce(viewing: ViewingNote, { session, object }: Request): void {
    if (!this.passesViewings) return;
    const backoff = { ...this.policy.afterTimeout, retries: HEAD_RETRIES };
    const policy = { ...this.policy, afterTimeout: backoff, afterError: backoff };
    const order: Order = {
      method: 'HEAD',
      object: segmentName(viewing, segmentOf(object, viewing)),
      session,
      viewing,
    };
    new Pipeline(this, policy, this.headPool).fetch(order, { received: () => undefined });
  }

  private admit(frame: Frame, from: string): void {
    const { ingress } = this.context.transportTo(from);
    if (!ingress) this.take(frame, from);
    else
      ingress.add({
        flow: this.fetches.get(frame.id)?.order.session ?? '',
        bytes: frame.bytes,
        isWanted: () => this.fetches.get(frame.id)?.lacks(frame) === true,
        passed: () => this.take(frame, from),
      });
  }

  private take(frame: Frame, from: string): void {
    if (this.fetches.get(frame.id)?.accept(frame, from) !== true)
      this.context.ignore('duplicate or stale frame', from);
  }
}
