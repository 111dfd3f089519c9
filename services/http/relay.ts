import { SmallMap } from '../../model/collections.js';
import { bytesOf, keyOf, type ObjectName } from '../../model/object-name.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { RelaySettings } from '../../topology/roles/cache.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../runtime/context.js';
import { HttpClient } from './client.js';
import { ArrivingContent, noContent, type Content } from './content.js';
import { ErrorStore } from './error-store.js';
import { goneBeforeMs, type Exchange } from './exchange.js';
import type { Fetch, FetchListener, Order } from './fetch.js';
import { blamesServer, STATUS, type Frame } from './messages.js';
import type { Pipeline } from './pipeline.js';
import { SegmentStore } from './segment-store.js';
import { HttpServer } from './server.js';

export interface RelayOwner extends Pick<FetchListener, 'lendersOf' | 'declined' | 'tryFailed'> {
  /** A viewing has come with a request. Gives the viewing that goes on to the upstream, if one does. */
  decide(viewing: Viewing, exchange: Exchange): Viewing | undefined;
  /** Whether an object that has just become whole is to be stored. */
  keeps(object: ObjectName): boolean;
  /** Sees each `GET` first, and says whether it has dealt with it. */
  intercept?(exchange: Exchange): boolean;
  /** Sees each `GET` that it left to the relay, once the response has been chosen. */
  served?(exchange: Exchange): void;
  /** An object has become whole, so long after its fetch began. */
  filled?(object: ObjectName, durationMs: number): void;
  /** Sees each frame that is fetched. Gives what to call its sender, if that is not `parent`. */
  fetched?(frame: Frame, from: string): string | undefined;
}

export interface PrefetchWatcher {
  received(bytes: number): void;
  ended(isStored: boolean): void;
}

/** An object on its way through a cache. What is to be stored is fetched to its end, though nobody waits. */
class Fill extends ArrivingContent implements FetchListener {
  fetch!: Fetch;
  /** When it was last wanted by a request that does not wait for it. */
  wantedMs = -Infinity;
  watcher: PrefetchWatcher | undefined;
  private readonly sinceMs: number;

  constructor(
    private readonly relay: Relay,
    readonly object: ObjectName,
  ) {
    super(bytesOf(relay.context.catalog, object), () => {
      if (!relay.owner.keeps(object)) this.end();
    });
    this.sinceMs = relay.context.nowMs;
  }

  received(frame: Frame, isLast: boolean, from: string): void {
    const { owner, store, context } = this.relay;
    this.watcher?.received(frame.bytes);
    if (isLast) this.end(true);
    const holder = owner.fetched?.(frame, from) ?? 'parent';
    this.append(frame, frame.source === 'local' ? holder : frame.source);
    if (isLast) owner.filled?.(this.object, context.nowMs - this.sinceMs);
    if (isLast && owner.keeps(this.object)) store.put(this.object, this, context.nowMs);
  }

  failed(status: number): void {
    const { relay, object } = this;
    const { catalog, nowMs } = relay.context;
    const answer = status === STATUS.refused ? STATUS.badGateway : status;
    this.end();
    relay.errors?.add(keyOf(catalog, object), answer, nowMs);
    this.fail(answer, relay.staleAfter(answer, object));
  }

  /** A cancel can be lost, so a fetch that is stuck ends when nobody asks for it any more, if no timeout ends it. */
  tryFailed(fetch: Fetch): void {
    const { context, owner } = this.relay;
    const sinceMs = goneBeforeMs(context);
    for (const reader of this.readers) if (reader.askedMs < sinceMs) reader.cancel();
    if (this.readers.size === 0 && this.wantedMs < sinceMs && !fetch.order.policy) this.end();
    owner.tryFailed?.(fetch);
  }

  lendersOf(object: ObjectName): readonly string[] | undefined {
    return this.relay.owner.lendersOf?.(object);
  }

  declined(object: ObjectName, lender: string): void {
    this.relay.owner.declined?.(object, lender);
  }

  private end(isWhole = false): void {
    const { fills, context, owner } = this.relay;
    const key = keyOf(context.catalog, this.object);
    if (fills.get(key) === this) fills.delete(key);
    this.fetch.cancel();
    this.watcher?.ended(isWhole && owner.keeps(this.object));
    this.watcher = undefined;
  }
}

/**
 * The data path of a cache. It serves what its store has, and fetches the rest once however many
 * wait for it (request coalescing), passing each frame on as it comes.
 */
export class Relay {
  readonly client: HttpClient;
  /** By object: the fetches that a request may join. */
  readonly fills = new SmallMap<number, Fill>();
  readonly errors: ErrorStore | undefined;

  constructor(
    readonly context: NodeContext,
    private readonly node: NodeSpec,
    readonly owner: RelayOwner,
    readonly store = new SegmentStore(context),
    private readonly settings: RelaySettings = {},
  ) {
    this.errors = settings.errorTtlMs ? new ErrorStore(settings.errorTtlMs) : undefined;
    this.client = new HttpClient(context, node);
    new HttpServer(context, { request: (exchange) => this.handle(exchange) });
  }

  isFetching(object: ObjectName): boolean {
    return this.fills.get(keyOf(this.context.catalog, object)) !== undefined;
  }

  /** Has the fetches of a video look again for their sources. */
  reroute(video: number): void {
    for (const { object, fetch } of this.fills.values()) if (object.video === video) fetch.ask();
  }

  /** An object that the store lacks, as it arrives. The caller must add a reader to it. */
  fetch(object: ObjectName, cause: Exchange): ArrivingContent {
    const { coalesces = true } = this.settings;
    const known = coalesces ? this.fills.get(keyOf(this.context.catalog, object)) : undefined;
    if (known) return known;
    // Requests that are pipelined here stay so above, or later segments would slow the first.
    cause.pipeline = cause.queue.pipelineInUse() ?? this.client.pipeline();
    return this.beginFill(object, cause, cause.pipeline, coalesces);
  }

  /** Fetches an object that nobody has asked for, on a connection of its own. */
  prefetch(object: ObjectName, { request }: Exchange, watcher: PrefetchWatcher): void {
    const { session, isForPlayer } = request;
    const order = { object, session, isForPlayer, isPrefetch: true };
    const fill = this.openFill(order, this.client.pipeline(), true);
    fill.wantedMs = this.context.nowMs;
    fill.watcher = watcher;
  }

  /** The copy that may be served in place of this error, if there is one (RFC 5861). */
  staleAfter(status: number, object: ObjectName): Content | undefined {
    const { store, context, settings } = this;
    if (!settings.stale || !blamesServer(status)) return undefined;
    const cache = store.lookUp(object, object.index, context.nowMs, settings.stale.ifErrorMs);
    return cache === 'stale' || cache === 'hit' ? store.contentOf(object) : undefined;
  }

  private beginFill(
    object: ObjectName,
    cause: Exchange,
    pipeline: Pipeline,
    isShared: boolean,
  ): Fill {
    const { session, isStart, isForPlayer, isPrefetch } = cause.request;
    const viewing = cause.viewing && !this.owner.lendersOf?.(object) ? cause.viewing : undefined;
    if (viewing) cause.viewing = undefined;
    const order = { object, session, isStart, isForPlayer, isPrefetch, viewing, policy: undefined };
    return this.openFill(order, pipeline, isShared);
  }

  private openFill(order: Order, pipeline: Pipeline, isShared: boolean): Fill {
    const fill = new Fill(this, order.object);
    if (isShared) this.fills.set(keyOf(this.context.catalog, order.object), fill);
    order.policy = this.node.upstream?.policy;
    fill.fetch = pipeline.fetch(order, fill);
    return fill;
  }

  private handle(exchange: Exchange): void {
    const { request, viewing } = exchange;
    if (viewing) exchange.viewing = this.owner.decide(viewing, exchange);
    if (request.method === 'HEAD') {
      const isHeld =
        viewing && this.store.heldBytes(viewing, viewing.from ?? 0, viewing.segments) > 0;
      exchange.respond(noContent(STATUS.ok), isHeld ? 'hit' : 'miss');
    } else if (this.owner.intercept?.(exchange) !== true) {
      this.serve(exchange);
      this.owner.served?.(exchange);
    }
    if (exchange.viewing) this.client.announce(exchange.viewing, request);
  }

  private serve(exchange: Exchange): void {
    const { store, context, settings } = this;
    const { object, isOnlyIfCached } = exchange.request;
    const graceMs = settings.stale?.whileRevalidateMs;
    const cache = store.lookUp(object, object.index, context.nowMs, graceMs);
    const error = this.errors?.statusOf(keyOf(context.catalog, object), context.nowMs);
    if (cache === 'hit' || cache === 'stale') {
      exchange.respond(store.contentOf(object), cache);
      if (cache === 'stale' && error === undefined) this.revalidate(object, exchange);
    } else if (isOnlyIfCached) exchange.respond(noContent(STATUS.gatewayTimeout), cache);
    else if (error !== undefined) {
      const stale = this.staleAfter(error, object);
      exchange.respond(stale ?? noContent(error), stale ? 'stale' : 'hit');
    } else {
      const isJoined = settings.coalesces !== false && this.isFetching(object);
      exchange.respond(this.fetch(object, exchange), isJoined ? 'collapsed' : cache);
    }
  }

  /** One fetch does it, also in a cache that does not coalesce. */
  private revalidate(object: ObjectName, cause: Exchange): void {
    const { context, fills, client } = this;
    const known = fills.get(keyOf(context.catalog, object));
    (known ?? this.beginFill(object, cause, client.pipeline(), true)).wantedMs = context.nowMs;
  }
}
