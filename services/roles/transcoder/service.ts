import type { Title } from '../../../model/catalog.js';
import { only, type RenditionSet } from '../../../model/transcoding/graph.js';
import type {
  SavedRenditions,
  RenditionCache,
} from '../../../model/transcoding/rendition-cache.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { bytesOfRange } from '../../../model/workload/segment-range.js';
import type { NodeContext } from '../../runtime/context.js';
import { holdingOf } from '../holding.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import type { SegmentId, SegmentRequest, Open } from '../../http/messages.js';
import { Relay, type RelayOwner } from '../../http/relay.js';
import {
  ArrivingSegment,
  isIntact,
  segmentKey,
  wholeSegment,
  type Reader,
  type Segment,
} from '../../http/segment.js';
import { cacheStatus, createCache, type TranscoderSpec } from './cache.js';
import { Planner } from './planner.js';
import { countRequest } from './tally.js';
import { Workers } from './workers.js';

/** A segment of a rendition that is being made, once for all who wait. */
interface Making {
  id: SegmentId;
  segment: ArrivingSegment;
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
  private readonly workers: Workers;
  private readonly making = new Map<number, Making>();

  constructor(
    private readonly context: NodeContext,
    private readonly node: TranscoderSpec,
    snapshot: unknown,
  ) {
    this.relay = new Relay(context, node, this);
    this.workers = new Workers(context, node.settings.workers);
    this.cache = this.emptyCache();
    this.planner = new Planner(context, this.cache);
    if (snapshot !== undefined) this.takeOver(snapshot as SavedRenditions);
  }

  status(): Figures {
    const { storedBytes } = this.relay.store;
    const { peakQueuedBlocks } = this.workers;
    return { ...cacheStatus(this.cache, this.node), storedBytes, peakQueuedBlocks };
  }

  flush(): void {
    this.planner.stop();
    this.cache = this.emptyCache();
    this.planner = new Planner(this.context, this.cache);
    this.relay.store.clear();
  }

  keeps(title: Title): boolean {
    return this.cache.holds(title);
  }

  decide(open: Open, viewing: Viewing): Open | undefined {
    const { context, cache } = this;
    const { catalog } = context;
    // First, because making room for a rendition may cost the very source that would have made it.
    cache.request(viewing, context.nowMs);
    const holding = holdingOf(catalog, open, (from, to) => this.servableBytes(open, from, to));
    context.record({ kind: 'held', request: open.session, ...holding });
    countRequest(context, cache.delays, viewing, this.storedRenditions(open.video, 0));
    const lacksSome = holding.prefixBytes + holding.suffixBytes < bytesOfRange(catalog, open, 0);
    this.planner.startIfDue();
    return lacksSome ? { ...open, rendition: 0 } : undefined;
  }

  /** Originals and stored renditions are served as by any cache. */
  intercept(request: SegmentRequest, from: string): boolean {
    const { context, relay } = this;
    if (request.rendition === 0 || relay.store.has(request, request.index)) return false;
    const joined = this.making.get(segmentKey(context.catalog, request, request.index));
    if (joined) context.count('sharedTranscodes');
    const isFetching = relay.isFetching({ video: request.video, rendition: 0 }, request.index);
    const { segment, isFromStore } = joined ?? this.make(request);
    relay.server.respond(
      request,
      from,
      segment,
      isFromStore ? 'hit' : joined || isFetching ? 'coalesced' : 'miss',
    );
    return true;
  }

  private make({ session, video, rendition, index }: SegmentRequest): Making {
    const { context, relay } = this;
    const id = { video, rendition, index };
    const key = segmentKey(context.catalog, id, index);
    const stored = this.sourceFor(id, this.storedRenditions(video, index));
    const original =
      stored === undefined ? relay.fetch(session, { ...id, rendition: 0 }) : undefined;
    const segment = new ArrivingSegment(context.catalog.segmentBytes(id, index), () => {
      this.making.delete(key);
      original?.removeReader(reader);
    });
    const making = { id, segment, isFromStore: !original };
    const reader: Reader = {
      get askedMs() {
        return [...segment.readers].reduce((ms, { askedMs }) => Math.max(ms, askedMs), -Infinity);
      },
      grew: () => {
        if (original?.isWhole) this.transcodeFetched(session, making, original);
      },
      cancel: () => segment.readers.forEach((other) => other.cancel()),
    };
    this.making.set(key, making);
    if (original) original.addReader(reader);
    else context.at(context.nowMs, () => this.transcode(making, stored!, 'transcoded'));
    return making;
  }

  private transcodeFetched(request: string, making: Making, original: Segment): void {
    const { context } = this;
    const { video, index } = making.id;
    const { frameBytes } = context.world.scenario.run;
    // The viewer gets new bytes, so damage to the original would escape its own check.
    for (let offsetBytes = 0; offsetBytes < original.sizeBytes; offsetBytes += frameBytes) {
      const bytes = Math.min(frameBytes, original.sizeBytes - offsetBytes);
      const frame = {
        index,
        offsetBytes,
        bytes,
        data: original.read(offsetBytes, bytes),
        source: '',
      };
      if (!isIntact(context, { video, rendition: 0 }, frame))
        context.record({ kind: 'corrupt', request });
    }
    this.transcode(making, 0, original.source);
  }

  private transcode(making: Making, from: number, source: string): void {
    const { context } = this;
    const { id, segment } = making;
    const { video, rendition, index } = id;
    const key = segmentKey(context.catalog, id, index);
    this.workers.add({
      durationMs: this.cache.delays.transcodeMs(
        context.catalog.rangeBytes(video, index, index + 1),
        from,
        rendition,
      ),
      isAwaited: () => segment.readers.size > 0,
      finished: () => {
        if (this.making.get(key) === making) this.making.delete(key);
        if (this.keeps(id)) this.relay.store.add(id, index, index + 1);
        segment.become(wholeSegment(context, id, source));
      },
    });
  }

  private sourceFor({ video, rendition }: Title, stored: RenditionSet): number | undefined {
    return this.cache.delays.sourceOf(this.context.catalog.videoBytes(video), rendition, stored);
  }

  private storedRenditions(video: number, index: number): RenditionSet {
    let stored = 0;
    for (let rendition = 0; rendition < this.context.catalog.renditions; rendition++) {
      if (this.relay.store.has({ video, rendition }, index)) stored |= only(rendition);
    }
    return stored;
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
    const { context } = this;
    return createCache(context, this.node, context.nowMs, (title) => {
      this.relay.store.remove(title, 0, context.catalog.segments(title.video));
    });
  }

  private takeOver(saved: SavedRenditions): void {
    this.cache.restore(saved);
    for (const title of this.cache.heldTitles()) {
      this.relay.store.add(title, 0, this.context.catalog.segments(title.video));
    }
  }
}
