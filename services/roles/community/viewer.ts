import type { Timer } from '../../../model/agenda.js';
import { bytesOf, type ObjectName } from '../../../model/object-name.js';
import { Playout, type PlayoutListener } from '../../../model/playout.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { restOf } from '../../../model/workload/logged-viewing.js';
import {
  indexAt,
  positionOf,
  segmentCount,
  type SegmentRange,
} from '../../../model/workload/segment-range.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import { isIntact } from '../../http/content.js';
import { isHit, type CacheStatus, type Chunk } from '../../http/messages.js';
import { lastMileOf } from '../../network/last-mile.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Message } from '../../runtime/message.js';
import { patienceOf } from './people.js';
import type { Feed, Past, FedViewer, Reception } from './reception.js';
import { ViewerLink } from './viewer-link.js';

/** What the viewers of a community have in common. */
export interface ViewerHost {
  context: NodeContext;
  settings: CommunitySettings;
  /** Whether viewers report what they receive, since their hits are those of the responses. */
  isBySegment: boolean;
  reception: Reception;
  /** `rest` is what one who has failed or given up still meant to watch. */
  left(id: string, rest?: SegmentRange): void;
}

/** One person watching. Start-up delay and stalls are measured here, and nowhere else. */
export class Viewer implements FedViewer, PlayoutListener {
  readonly playout: Playout;
  hasStarted: boolean;
  private readonly context: NodeContext;
  private readonly reportsBytes: boolean;
  private readonly access: ViewerLink | undefined;
  private readonly feed: Feed;
  private patienceTimer: Timer | undefined;
  private prefixFrom = '';
  private isSeeking = false;

  /** A viewer with a `past` comes from the warm-up, and is in mid-video. */
  constructor(
    private readonly host: ViewerHost,
    readonly id: string,
    readonly viewing: Viewing,
    past?: Past,
  ) {
    const { context, reception } = host;
    const { segmentMs } = context.catalog;
    this.context = context;
    const lastMile = lastMileOf(context.world, context.name, id, viewing.atMs);
    this.access = lastMile && new ViewerLink(context, lastMile, id);
    this.hasStarted = past !== undefined;
    // Without those from the warm-up, a short run would count only the popular beginnings of videos.
    this.reportsBytes = host.isBySegment && (!past || context.world.scenario.run.end === 'started');
    this.playout = new Playout(
      context,
      segmentMs,
      past?.nextPosition ?? 0,
      segmentCount(viewing),
      this,
    );
    if (!past) this.waitFrom(viewing.atMs);
    this.feed = (past ?? reception).tune(this);
    const endPosition = this.bufferEnd(this.playout.nextSegment);
    if (!past) this.feed.fill(endPosition);
    else {
      this.playout.continueAt(past.segmentEndMs, past.bufferedEnd);
      this.recordWatch(Math.max(0, context.nowMs));
      // A node that is still being set up may only set timers.
      context.at(context.nowMs, () => this.feed.fill(endPosition));
    }
  }

  get viewerSinceMs(): number | undefined {
    return this.access && this.viewing.atMs;
  }

  send(to: string, message: Message): void {
    if (this.access) this.access.send(to, message);
    else this.context.transportTo(to).sendInOrder(this.id, message);
  }

  download(message: Message, isReliable: boolean, arrived: () => void): void {
    if (this.access) this.access.download(message, isReliable, arrived);
    else arrived();
  }

  take(
    segment: ObjectName,
    chunk: Chunk & { cache?: CacheStatus },
    isLast: boolean,
    position?: number,
  ): void {
    this.receive(segment, chunk, isLast);
    // The playout and the feed count the viewing's own segments, wherever in the video those lie.
    if (isLast) this.ready(position ?? positionOf(this.viewing, segment.index), chunk.source);
  }

  receive(object: ObjectName, chunk: Chunk & { cache?: CacheStatus }, isLast: boolean): void {
    const { context, id: request } = this;
    if (!isIntact(context, object, chunk)) context.record({ kind: 'corrupt', request });
    if (!isLast || !this.reportsBytes) return;
    const bytes = bytesOf(context.catalog, object);
    context.record({ kind: 'received', request, bytes, isHit: isHit(chunk.cache) });
  }

  ready(position: number, source: string): void {
    if (position === 0) this.prefixFrom = source;
    this.playout.add(position);
  }

  fail(): void {
    this.giveUp('error');
  }

  noteRetry(): void {
    if (!this.hasStarted) this.context.record({ kind: 'retry', request: this.id });
  }

  reached(position: number): void {
    this.isSeeking = this.feed.seeksAt?.(position) === true;
  }

  played(position: number): void {
    this.feed.playing?.(position);
    this.feed.fill(this.bufferEnd(position + 1));
  }

  stalled(): void {
    const kind = this.isSeeking ? 'seek' : 'stall';
    this.context.record({ kind, request: this.id, atMs: this.context.nowMs });
    this.waitFrom(this.context.nowMs);
    this.feed.stalled?.();
  }

  soundMs(position: number): number {
    return this.feed.soundMs?.(position) ?? 0;
  }

  resumed(): void {
    const { context, id: request, prefixFrom } = this;
    const atMs = context.observedMs();
    this.patienceTimer?.cancel();
    if (this.hasStarted) context.record({ kind: 'resume', request, atMs });
    else {
      const index = this.feed.indexAt?.(0);
      const capturedMs =
        index === undefined ? undefined : context.catalog.capturedMs(this.viewing.video, index);
      context.record({ kind: 'start', request, atMs, prefixFrom, capturedMs });
      this.recordWatch(atMs);
    }
    this.hasStarted = true;
  }

  finished(rest?: SegmentRange): void {
    if (this.hasStarted)
      this.context.record({ kind: 'leave', request: this.id, atMs: this.context.nowMs });
    this.playout.stop();
    this.feed.close();
    this.host.left(this.id, rest);
  }

  private recordWatch(atMs: number): void {
    const { context, viewing, id: request } = this;
    const { segmentMs, segmentBytes, renditionShares, ladderKbps } = context.catalog.data;
    const topKbps = ladderKbps?.[0] ?? (8 * segmentBytes[viewing.video]!) / segmentMs;
    const steadyKbps = this.feed.playing
      ? undefined
      : topKbps * renditionShares[viewing.rendition]!;
    context.record({
      kind: 'watch',
      request,
      atMs,
      video: viewing.video,
      segmentMs,
      topKbps,
      steadyKbps,
    });
  }

  private waitFrom(sinceMs: number): void {
    const patienceMs = patienceOf(this.context.world, this.host.settings, this.id);
    this.patienceTimer = this.context.at(sinceMs + patienceMs, () => this.giveUp('patience'));
  }

  private giveUp(by: 'patience' | 'error'): void {
    const { context, id: request, viewing, playout } = this;
    const { video, rendition, only } = viewing;
    const position = playout.nextSegment;
    const from = this.feed.indexAt?.(position) ?? indexAt(viewing, position);
    const end = Math.min(context.catalog.segments(video), from + playout.endSegment - position);
    this.patienceTimer?.cancel();
    context.record({ kind: 'give-up', request, atMs: context.nowMs, by });
    const isListed = only && !this.feed.indexAt;
    this.finished(isListed ? restOf(viewing, position) : { video, rendition, from, segments: end });
  }

  private bufferEnd(nextPosition: number): number {
    return Math.min(segmentCount(this.viewing), nextPosition + this.host.settings.bufferSegments);
  }
}
