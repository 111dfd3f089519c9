import { ensure } from '../../model/collections.js';
import { transitMs } from '../../topology/link-traces.js';
import type { CommunitySettings } from '../../topology/roles/community.js';
import { findLink, findNode, type LinkSettings, type NodeSpec } from '../../topology/scenario.js';
import { HttpClient } from '../http/client.js';
import type { FedViewer, Feed, Reception } from '../roles/community/reception.js';
import type { NodeContext } from '../runtime/context.js';
import type { Figures } from '../runtime/records.js';
import { ChannelFeed, type Tuner } from './channel-feed.js';
import { areWithin, CAST, ITINERARY, type Itinerary } from './messages.js';

/**
 * A community on shared channels: each frame crosses its link once, for all who listen. It takes over
 * no viewer from the warm-up, whose streams were never started.
 */
export class ChannelReception implements Reception, Tuner {
  private readonly node: NodeSpec<CommunitySettings>;
  private readonly link: LinkSettings;
  readonly client: HttpClient;
  private readonly feeds = new Map<string, ChannelFeed>();
  private readonly listeners = new Map<string, Set<ChannelFeed>>();
  private readonly peaks = { peakStreams: 0, peakBufferMs: 0, peakBufferBytes: 0 };

  constructor(
    private readonly context: NodeContext,
    readonly cushionMs: number,
  ) {
    const { scenario } = context.world;
    this.node = findNode(scenario, context.name) as NodeSpec<CommunitySettings>;
    this.link = findLink(scenario.links, context.name, this.node.parent!)!;
    this.client = new HttpClient(context, this.node, () => {
      for (const feed of this.feeds.values()) if (feed.isAsking) feed.stopAsking();
    });
    context.on(ITINERARY, (itinerary, from) => this.follow(itinerary, from));
    context.on(CAST, (cast) => {
      // Nobody says goodbye, so a stream that goes on without listeners is no fault.
      for (const feed of this.listeners.get(cast.stream) ?? []) feed.hear(cast);
    });
  }

  tune(viewer: FedViewer): Feed {
    const feed = new ChannelFeed(this.context, this, viewer, this.node.parent!);
    this.feeds.set(viewer.id, feed);
    if (this.client.upstream !== this.node.parent) feed.stopAsking();
    return feed;
  }

  status(): Figures {
    return { ...this.peaks };
  }

  lastHopsMs(video: number): number {
    const bytes = this.context.catalog.segmentBytes({ video, rendition: 0 }, 0);
    const lastMilesMs =
      this.node.settings.access?.map((lastMile) => transitMs(lastMile, bytes)) ?? [];
    return transitMs(this.link, bytes) + Math.max(0, ...lastMilesMs);
  }

  noteStreams(streams: number): void {
    this.peaks.peakStreams = Math.max(this.peaks.peakStreams, streams);
  }

  noteBuffer(segments: number, video: number): void {
    const { peaks, context } = this;
    const bytes = context.catalog.rangeBytes(video, 0, segments);
    peaks.peakBufferMs = Math.max(peaks.peakBufferMs, segments * context.catalog.segmentMs);
    peaks.peakBufferBytes = Math.max(peaks.peakBufferBytes, bytes);
  }

  left(feed: ChannelFeed): void {
    this.feeds.delete(feed.viewer.id);
    for (const stream of feed.tunings.keys()) {
      const listeners = this.listeners.get(stream)!;
      listeners.delete(feed);
      if (listeners.size === 0) this.listeners.delete(stream);
    }
  }

  private follow(itinerary: Itinerary, from: string): void {
    const { context } = this;
    const feed = this.feeds.get(itinerary.session);
    if (!feed?.isAsking || !areWithin(context.catalog, feed.viewer.viewing.video, itinerary.legs)) {
      context.ignore('stale or impossible itinerary', from);
      return;
    }
    feed.follow(itinerary);
    for (const { stream } of itinerary.legs) {
      ensure(this.listeners, stream, () => new Set()).add(feed);
    }
  }
}
