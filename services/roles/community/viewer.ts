import type { Timer } from '../../../model/agenda.js';
import type { Title } from '../../../model/catalog.js';
import { Playout, type PlayoutListener } from '../../../model/playout.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { segmentCount, positionOf } from '../../../model/workload/segment-range.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Message } from '../../runtime/message.js';
import { lastMileOf } from '../../http/last-mile.js';
import type { Addressed, FrameContent } from '../../http/messages.js';
import { recordReceived } from '../../http/player-fetch.js';
import { isIntact } from '../../http/segment.js';
import type { Player, Feed, Reception } from './reception.js';
import { fetchedUntil } from './session-estimate.js';
import { ViewerLink } from './viewer-link.js';

/** What the viewers of a community have in common. */
export interface Surroundings {
  context: NodeContext;
  settings: CommunitySettings;
  /** Whether viewers report what they receive, since their caches decide on single segments. */
  isBySegment: boolean;
  reception: Reception;
  left(): void;
}

/** One person watching. Start-up delay and stalls are measured here, and nowhere else. */
export class Viewer implements Player, PlayoutListener {
  readonly playout: Playout;
  hasStarted: boolean;
  private readonly context: NodeContext;
  private readonly access: ViewerLink | undefined;
  private readonly feed: Feed;
  private patienceTimer: Timer | undefined;
  private watchTimer: Timer | undefined;
  private prefixFrom = '';
  private isSeeking = false;

  /** A viewer who is `carriedOver` from the warm-up is in mid-video, with a full buffer. */
  constructor(
    private readonly surroundings: Surroundings,
    readonly id: string,
    readonly viewing: Viewing,
    private readonly carriedOver: boolean,
  ) {
    const { context, reception } = surroundings;
    const { segmentMs } = context.catalog;
    this.context = context;
    const lastMile = lastMileOf(context.world, {
      community: context.name,
      session: id,
      sinceMs: viewing.atMs,
    });
    this.access = lastMile && new ViewerLink(context, lastMile, id);
    this.hasStarted = carriedOver;
    const nextSegment = carriedOver
      ? Math.floor((context.nowMs - viewing.atMs) / segmentMs) + 1
      : 0;
    this.playout = new Playout(context, segmentMs, nextSegment, segmentCount(viewing), this);
    if (!carriedOver) this.waitFrom(viewing.atMs);
    const { bufferSegments } = surroundings.settings;
    const past =
      carriedOver && fetchedUntil(context.catalog, viewing, bufferSegments, context.nowMs);
    const fetchedEnd = past
      ? Math.max(nextSegment, past.fetchedSegments ?? segmentCount(viewing))
      : 0;
    this.feed = reception.tune(this, fetchedEnd);
    if (carriedOver) {
      const { bufferedSegments = fetchedEnd - nextSegment } = this.feed;
      this.playout.continueAt(
        viewing.atMs + nextSegment * segmentMs,
        nextSegment + bufferedSegments,
      );
      // What is recorded during a ramp-up is dropped.
      if (context.nowMs < 0) this.watchTimer = context.at(0, () => this.recordWatch(0));
      else this.recordWatch(context.nowMs);
    }
    const fill = (): void => this.feed.fill(this.bufferEnd(nextSegment));
    // A node that is still being set up may only set timers.
    if (carriedOver && fetchedEnd < this.bufferEnd(nextSegment)) context.at(context.nowMs, fill);
    else fill();
  }

  get viewerSinceMs(): number | undefined {
    return this.access && this.viewing.atMs;
  }

  send(to: string, message: Addressed): void {
    if (this.access) this.access.send(to, message);
    else this.context.sendInOrder(to, this.id, message);
  }

  download(message: Message, isReliable: boolean, arrived: () => void): void {
    if (this.access) this.access.download(message, isReliable, arrived);
    else arrived();
  }

  take(
    frame: FrameContent,
    completesSegment: boolean,
    segment?: Title & { position: number },
  ): void {
    const { context, viewing, id: request } = this;
    const { index, source } = frame;
    if (!isIntact(context, segment ?? viewing, frame)) context.record({ kind: 'corrupt', request });
    if (!completesSegment) return;
    // The playout and the feed count the viewing's own segments, wherever in the video those lie.
    const position = segment?.position ?? positionOf(viewing, index);
    if (position === 0) this.prefixFrom = source;
    // Without those from the warm-up, a short run would count only the popular beginnings of videos.
    const counts =
      !this.carriedOver || (context.nowMs >= 0 && context.world.scenario.run.end === 'started');
    if (this.surroundings.isBySegment && counts)
      recordReceived(context, request, segment ?? viewing, frame);
    this.playout.add(position);
  }

  reached(position: number): void {
    this.isSeeking = this.feed.seeksAt?.(position) === true;
  }

  played(index: number): void {
    this.feed.playing?.();
    this.feed.fill(this.bufferEnd(index + 1));
  }

  stalled(): void {
    const kind = this.isSeeking ? 'seek' : 'stall';
    this.context.record({ kind, request: this.id, atMs: this.context.nowMs });
    this.waitFrom(this.context.nowMs);
  }

  resumed(): void {
    const { context, id: request, prefixFrom } = this;
    const atMs = context.observedMs();
    this.patienceTimer?.cancel();
    if (this.hasStarted) context.record({ kind: 'resume', request, atMs });
    else {
      context.record({ kind: 'start', request, atMs, prefixFrom });
      this.recordWatch(atMs);
    }
    this.hasStarted = true;
  }

  finished(): void {
    if (this.hasStarted)
      this.context.record({ kind: 'leave', request: this.id, atMs: this.context.nowMs });
    this.watchTimer?.cancel();
    this.playout.stop();
    this.feed.close();
    this.surroundings.left();
  }

  private recordWatch(atMs: number): void {
    const { context, viewing, id: request } = this;
    const { segmentMs, segmentBytes, renditionShares, ladderKbps } = context.catalog.data;
    const topKbps = ladderKbps?.[0] ?? (8 * segmentBytes[viewing.video]!) / segmentMs;
    const steadyKbps = this.feed.playing
      ? undefined
      : topKbps * renditionShares[viewing.rendition]!;
    context.record({ kind: 'watch', request, atMs, segmentMs: segmentMs, topKbps, steadyKbps });
  }

  private waitFrom(sinceMs: number): void {
    this.patienceTimer = this.context.at(sinceMs + this.surroundings.settings.patienceMs, () => {
      this.context.record({ kind: 'give-up', request: this.id, atMs: this.context.nowMs });
      this.finished();
    });
  }

  private bufferEnd(nextSegment: number): number {
    return Math.min(
      segmentCount(this.viewing),
      nextSegment + this.surroundings.settings.bufferSegments,
    );
  }
}
