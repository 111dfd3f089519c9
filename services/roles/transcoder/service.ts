import type { Title } from '../../../model/catalog.js';
import { bytesOf, keyOf, type ObjectName } from '../../../model/object-name.js';
import { only, type RenditionSet } from '../../../model/transcoding/graph.js';
import type { RenditionCache } from '../../../model/transcoding/rendition-cache.js';
import { WorkerPool } from '../../../model/worker-pool.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { bytesOfRange } from '../../../model/workload/segment-range.js';
import {
  ArrivingContent,
  isIntact,
  wholeContent,
  type Content,
  type Reader,
} from '../../http/content.js';
import type { Exchange } from '../../http/exchange.js';
import type { Head } from '../../http/messages.js';
import { Relay, type RelayOwner } from '../../http/relay.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import { holdingOf } from '../holding.js';
import type { Service } from '../role.js';
import {
  cacheStatus,
  createCache,
  storedRenditions,
  type TranscoderSnapshot,
  type TranscoderSpec,
} from './cache.js';
import { Planner } from './planner.js';
import { countRequest } from './tally.js';

const FROM_STORE = { source: 'transcoded', cache: 'hit' } as const;

/** A segment of a rendition that is being made, once for all who wait. */
interface Making {
  object: ObjectName;
  content: ArrivingContent;
  /** Whether it is made from the store, and needs no fetch. */
  isFromStore: boolean;
}

/**
 * A transcoder on the network. Its policy decides when a request arrives, as it does on `replay`.
 * Each segment that is pulled is then sent from the store, made from a stored rendition, or made from
 * the original once the parent has sent that.
 */
export class TranscoderService implements Service, RelayOwner {
  private cache: RenditionCache;
  private planner: Planner;
  private readonly relay: Relay;
  private readonly workers: WorkerPool;
  private peakQueuedBlocks = 0;
  private readonly making = new Map<number, Making>();

  constructor(
    private readonly context: NodeContext,
    private readonly node: TranscoderSpec,
    snapshot: TranscoderSnapshot | undefined,
  ) {
    this.relay = new Relay(context, node, this);
    this.workers = new WorkerPool(context, node.settings.workers);
    this.cache = this.emptyCache();
    this.planner = new Planner(context, this.cache);
    if (snapshot) this.cache.restore(snapshot.policy);
    this.relay.store.restore(snapshot?.store);
  }

  status(): Figures {
    const { storedBytes } = this.relay.store;
    const { peakQueuedBlocks } = this;
    return { ...cacheStatus(this.cache, this.node), storedBytes, peakQueuedBlocks };
  }

  flush(): void {
    this.planner.stop();
    this.cache = this.emptyCache();
    this.planner = new Planner(this.context, this.cache);
    this.relay.store.restore();
  }

  keeps(title: Title): boolean {
    return this.cache.holds(title);
  }

  decide(viewing: Viewing, exchange: Exchange): Viewing | undefined {
    const { context, cache, relay } = this;
    const { catalog } = context;
    exchange.record.isViewing = true;
    // First, because making room for a rendition may cost the very source that would have made it.
    cache.request(viewing, context.nowMs);
    const holding = holdingOf(catalog, viewing, (from, to) =>
      this.servableBytes(viewing, from, to),
    );
    context.record({ kind: 'held', request: exchange.request.session, ...holding });
    countRequest(
      context,
      cache.delays,
      viewing,
      storedRenditions(context, relay.store, viewing.video, 0),
    );
    const lacksSome = holding.prefixBytes + holding.suffixBytes < bytesOfRange(catalog, viewing, 0);
    this.planner.startIfDue();
    return lacksSome ? { ...viewing, rendition: 0 } : undefined;
  }

  /** Originals and stored renditions are served as by any cache. */
  intercept(exchange: Exchange): boolean {
    const { context, relay } = this;
    const { object } = exchange.request;
    if (object.rendition === 0 || relay.store.has(object, object.index)) return false;
    const joined = this.making.get(keyOf(context.catalog, object));
    if (joined) context.count('sharedTranscodes');
    const isShared = joined !== undefined || relay.isFetching({ ...object, rendition: 0 });
    const { content, isFromStore } = joined ?? this.make(exchange);
    exchange.respond(content, isFromStore ? 'hit' : isShared ? 'collapsed' : 'miss');
    return true;
  }

  private make(exchange: Exchange): Making {
    const { context, relay } = this;
    const { object, session } = exchange.request;
    const key = keyOf(context.catalog, object);
    const stored = this.sourceFor(
      object,
      storedRenditions(context, relay.store, object.video, object.index),
    );
    const original =
      stored === undefined ? relay.fetch({ ...object, rendition: 0 }, exchange) : undefined;
    const content = new ArrivingContent(bytesOf(context.catalog, object), () => {
      this.making.delete(key);
      original?.removeReader(reader);
    });
    const making = { object, content, isFromStore: !original };
    const reader: Reader = {
      get askedMs() {
        return [...content.readers].reduce((ms, { askedMs }) => Math.max(ms, askedMs), -Infinity);
      },
      grew: () => {
        if (original?.isWhole) this.transcodeFetched(session, making, original);
      },
      fail: (status) => content.fail(status),
      cancel: () => content.readers.forEach((other) => other.cancel()),
    };
    this.making.set(key, making);
    if (original) original.addReader(reader);
    else context.at(context.nowMs, () => this.transcode(making, stored!, FROM_STORE));
    return making;
  }

  private transcodeFetched(request: string, making: Making, original: Content): void {
    const { context } = this;
    const name = { ...making.object, rendition: 0 };
    const { frameBytes } = context.world.scenario.run;
    // The viewer gets new bytes, so damage to the original would escape its own check.
    for (let offsetBytes = 0; offsetBytes < original.sizeBytes; offsetBytes += frameBytes) {
      const bytes = Math.min(frameBytes, original.sizeBytes - offsetBytes);
      const chunk = { offsetBytes, bytes, data: original.read(offsetBytes, bytes), source: '' };
      if (!isIntact(context, name, chunk)) context.record({ kind: 'corrupt', request });
    }
    this.transcode(making, 0, original);
  }

  private transcode(making: Making, from: number, head: Omit<Head, 'status'>): void {
    const { context } = this;
    const { object, content } = making;
    const { video, rendition, index } = object;
    const key = keyOf(context.catalog, object);
    const originalBytes = context.catalog.rangeBytes(video, index, index + 1);
    const durationMs = this.cache.delays.transcodeMs(originalBytes, from, rendition);
    this.workers.add({
      begin(waitedMs) {
        if (content.readers.size === 0) return undefined;
        context.count('transcodedBlocks');
        context.count('transcodeMs', durationMs);
        context.count('transcodeWaitMs', waitedMs);
        return durationMs;
      },
      finished: () => {
        if (this.making.get(key) === making) this.making.delete(key);
        if (this.keeps(object)) this.relay.store.add(object, index, index + 1);
        content.become(wholeContent(context, object, head));
      },
    });
    this.peakQueuedBlocks = Math.max(this.peakQueuedBlocks, this.workers.waitingJobs);
  }

  private sourceFor({ video, rendition }: Title, stored: RenditionSet): number | undefined {
    return this.cache.delays.sourceOf(this.context.catalog.videoBytes(video), rendition, stored);
  }

  /** How much of a range needs no fetch, in bytes of the original, by the rendition that has most. */
  private servableBytes(title: Title, from: number, to: number): number {
    const { catalog } = this.context;
    const { video } = title;
    let mostShare = 0;
    for (let rendition = 0; rendition < catalog.renditions; rendition++) {
      const bytes = this.relay.store.heldBytes({ video, rendition }, from, to);
      if (bytes === 0 || this.sourceFor(title, only(rendition)) === undefined) continue;
      mostShare = Math.max(mostShare, bytes / catalog.rangeBytes(video, from, to, rendition));
    }
    return Math.round(mostShare * catalog.rangeBytes(video, from, to));
  }

  private emptyCache(): RenditionCache {
    return createCache(this.context, this.node, this.context.nowMs, this.relay.store);
  }
}
