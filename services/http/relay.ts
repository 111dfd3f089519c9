import { SmallMap } from '../../model/collections.js';
import { bytesOf, keyOf, type ObjectName } from '../../model/object-name.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../runtime/context.js';
import { HttpClient } from './client.js';
import { ArrivingContent, noContent } from './content.js';
import type { Exchange } from './exchange.js';
import type { Fetch, FetchListener } from './fetch.js';
import { STATUS, type Frame } from './messages.js';
import { SegmentStore } from './segment-store.js';
import { HttpServer } from './server.js';

/** A client that lets this many of its own retries go by has left. */
const RETRIES_UNTIL_GONE = 3;

export interface RelayOwner extends Pick<FetchListener, 'lendersOf' | 'declined' | 'tryFailed'> {
  /** A viewing has come with a request. Gives the viewing that goes on to the upstream, if one does. */
  decide(viewing: Viewing, exchange: Exchange): Viewing | undefined;
  /** Whether an object that has just become whole is to be stored. */
  keeps(object: ObjectName): boolean;
  /** Sees each `GET` first, and says whether it has dealt with it. */
  intercept?(exchange: Exchange): boolean;
  /** Sees each frame that is fetched. Gives what to call its sender, if that is not `parent`. */
  fetched?(frame: Frame, from: string): string | undefined;
}

/** An object on its way through a cache. What is to be stored is fetched to its end, though nobody waits. */
class Fill extends ArrivingContent implements FetchListener {
  fetch!: Fetch;

  constructor(
    private readonly relay: Relay,
    readonly object: ObjectName,
  ) {
    super(bytesOf(relay.context.catalog, object), () => {
      if (!relay.owner.keeps(object)) this.end();
    });
  }

  received(frame: Frame, isLast: boolean, from: string): void {
    const { owner, store, context } = this.relay;
    if (isLast) this.end();
    const holder = owner.fetched?.(frame, from) ?? 'parent';
    this.append(frame, frame.source === 'local' ? holder : frame.source);
    if (isLast && owner.keeps(this.object)) store.put(this.object, this, context.nowMs);
  }

  failed(status: number): void {
    this.end();
    this.fail(status === STATUS.refused ? STATUS.badGateway : status);
  }

  /** A cancel can be lost, so a fetch that is stuck ends when nobody asks for it any more. */
  tryFailed(fetch: Fetch): void {
    const { context, owner } = this.relay;
    const sinceMs = context.nowMs - RETRIES_UNTIL_GONE * context.world.scenario.timeouts.retryMs;
    for (const reader of this.readers) if (reader.askedMs < sinceMs) reader.cancel();
    if (this.readers.size === 0) this.end();
    owner.tryFailed?.(fetch);
  }

  lendersOf(object: ObjectName): readonly string[] | undefined {
    return this.relay.owner.lendersOf?.(object);
  }

  declined(object: ObjectName, lender: string): void {
    this.relay.owner.declined?.(object, lender);
  }

  private end(): void {
    const { fills, context } = this.relay;
    const key = keyOf(context.catalog, this.object);
    if (fills.get(key) === this) fills.delete(key);
    this.fetch.cancel();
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

  constructor(
    readonly context: NodeContext,
    node: NodeSpec,
    readonly owner: RelayOwner,
    readonly store = new SegmentStore(context),
    /** If not, each miss is a fetch of its own. */
    private readonly coalesces = true,
  ) {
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
    const { client, fills } = this;
    const key = keyOf(this.context.catalog, object);
    const known = fills.get(key);
    if (known) return known;
    const fill = new Fill(this, object);
    if (this.coalesces) fills.set(key, fill);
    const { session, isStart, isForPlayer } = cause.request;
    const viewing = cause.viewing && !this.owner.lendersOf?.(object) ? cause.viewing : undefined;
    if (viewing) cause.viewing = undefined;
    // Requests that are pipelined here stay so above, or later segments would slow the first.
    cause.pipeline = cause.queue.pipelineInUse() ?? client.pipeline();
    fill.fetch = cause.pipeline.fetch({ object, session, isStart, isForPlayer, viewing }, fill);
    return fill;
  }

  private handle(exchange: Exchange): void {
    const { request, viewing } = exchange;
    if (viewing) exchange.viewing = this.owner.decide(viewing, exchange);
    if (request.method === 'HEAD') {
      const isHeld =
        viewing && this.store.heldBytes(viewing, viewing.from ?? 0, viewing.segments) > 0;
      exchange.respond(noContent(STATUS.ok), isHeld ? 'hit' : 'miss');
    } else if (this.owner.intercept?.(exchange) !== true) this.serve(exchange);
    if (exchange.viewing) this.client.announce(exchange.viewing, request);
  }

  private serve(exchange: Exchange): void {
    const { store } = this;
    const { object, isOnlyIfCached } = exchange.request;
    const cache = store.lookUp(object, object.index, this.context.nowMs);
    if (cache === 'hit') exchange.respond(store.contentOf(object), cache);
    else if (isOnlyIfCached) exchange.respond(noContent(STATUS.gatewayTimeout), cache);
    else {
      const status = this.isFetching(object) ? 'collapsed' : cache;
      exchange.respond(this.fetch(object, exchange), status);
    }
  }
}
