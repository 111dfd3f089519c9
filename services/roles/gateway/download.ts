import type { Timer } from '../../../model/agenda.js';
import type { Title } from '../../../model/catalog.js';
import { ensure } from '../../../model/collections.js';
import { formatDuration } from '../../../topology/format.js';
import type { GatewaySettings } from '../../../topology/roles/gateway.js';
import type { NodeContext } from '../../runtime/context.js';
import type { PlayerRequest } from '../../runtime/media-ports.js';
import type { SegmentClient } from '../../http/client.js';
import type { Fetch } from '../../http/fetch.js';
import type { Frame, Open } from '../../http/messages.js';
import { beginPlayerFetch, recordReceived, type Requester } from '../../http/player-fetch.js';
import { isIntact } from '../../http/segment.js';

/** Fewer would leave the link idle while the next is asked for. */
const MIN_WINDOW_SEGMENTS = 2;

/** What the downloads of a gateway have in common. */
export interface Surroundings {
  context: NodeContext;
  settings: GatewaySettings;
  client: SegmentClient;
  isBySegment: boolean;
  closed(download: Download): void;
}

/** One HTTP request: it pulls the segments that cover the range, and hands them over in order. */
export class Download implements Requester {
  private readonly context: NodeContext;
  private readonly title: Title;
  private readonly fetch: Fetch;
  private readonly segmentBytes: number;
  private readonly firstSegment: number;
  private readonly endSegment: number;
  private readonly arrivalMs: number;
  /** What the player has not had yet, by segment. */
  private readonly segments = new Map<number, { parts: Uint8Array[]; isWhole: boolean }>();
  private nextSegment: number;
  private askedUpTo: number;
  private startupMs: number | undefined;
  private patienceTimer: Timer | undefined;
  private state: 'flowing' | 'paused' | 'closed' = 'flowing';

  constructor(
    private readonly surroundings: Surroundings,
    readonly id: string,
    private readonly request: PlayerRequest,
  ) {
    const { context, client } = surroundings;
    const { video, fromByte, toByte } = request;
    this.context = context;
    this.title = { video, rendition: 0 };
    this.segmentBytes = context.catalog.segmentBytes(this.title, 0);
    this.firstSegment =
      this.nextSegment =
      this.askedUpTo =
        Math.floor(fromByte / this.segmentBytes);
    this.endSegment = Math.ceil(toByte / this.segmentBytes);
    this.arrivalMs = context.nowMs;
    // A run that is ending still serves its players, but waits for no more of them.
    if (context.nowMs <= context.world.arrivalsEndMs) this.recordArrival();
    const open: Open = {
      type: 'open',
      session: id,
      ...this.title,
      from: this.firstSegment,
      segments: this.endSegment,
    };
    this.fetch = beginPlayerFetch(client, open, this, {
      received: (frame, isLast) => this.received(frame, isLast),
    });
    this.advance();
  }

  get hasStarted(): boolean {
    return this.startupMs !== undefined;
  }

  private received(frame: Frame, isLast: boolean): void {
    const { context, id: request, title } = this;
    const { index, data } = frame;
    if (!data || !isIntact(context, title, frame)) {
      context.record({ kind: 'corrupt', request });
      this.abort('corrupt', 'A frame came damaged.');
      return;
    }
    const gathered = ensure(this.segments, index, () => ({ parts: [], isWhole: false }));
    gathered.parts.push(data);
    gathered.isWhole = isLast;
    if (isLast && this.surroundings.isBySegment) recordReceived(context, request, title, frame);
    if (isLast && index === this.firstSegment) this.recordStart(frame.source);
    this.advance();
  }

  resume(): void {
    if (this.state !== 'paused') return;
    this.state = 'flowing';
    this.advance();
  }

  cancel(): void {
    if (this.state !== 'closed') this.close('cancelled');
  }

  /** Hands over what is ready, and asks for as much as the window then has room for. */
  private advance(): void {
    const { context, surroundings } = this;
    const { windowBytes, patienceMs } = surroundings.settings;
    this.patienceTimer?.cancel();
    while (this.state === 'flowing' && this.segments.get(this.nextSegment)?.isWhole)
      this.snapshot();
    if (this.nextSegment === this.endSegment) {
      this.request.end();
      this.close('completed');
      return;
    }
    const windowSegments = Math.max(
      MIN_WINDOW_SEGMENTS,
      Math.floor(windowBytes / this.segmentBytes),
    );
    const windowEnd = Math.min(this.endSegment, this.nextSegment + windowSegments);
    while (this.askedUpTo < windowEnd) this.fetch.need(this.title, this.askedUpTo++);
    if (this.fetch.missingCount === 0) return;
    this.patienceTimer = context.at(context.nowMs + patienceMs, () =>
      this.abort(
        'timedOut',
        `Nothing came from ${surroundings.client.upstreamOf(this.title.video, this.id)} for ${formatDuration(patienceMs)}.`,
      ),
    );
  }

  private snapshot(): void {
    const { fromByte, toByte } = this.request;
    const index = this.nextSegment++;
    const startByte = index * this.segmentBytes;
    const whole = Buffer.concat(this.segments.get(index)!.parts);
    const bytes = whole.subarray(Math.max(0, fromByte - startByte), toByte - startByte);
    this.segments.delete(index);
    this.context.count('servedBytes', bytes.length);
    if (!this.request.write(bytes)) this.state = 'paused';
  }

  private recordArrival(): void {
    const { context, id: request, title, arrivalMs: atMs } = this;
    const { scenario, catalog } = context.world;
    const bytes = context.catalog.rangeBytes(title.video, this.firstSegment, this.endSegment);
    context.record({
      kind: 'arrival',
      request,
      atMs,
      ...title,
      bytes,
      isDownload: true,
      file: scenario.media?.files[title.video - catalog.firstMediaVideo!]?.path,
      isBySegment: this.surroundings.isBySegment,
    });
  }

  private recordStart(prefixFrom: string): void {
    const atMs = this.context.observedMs();
    this.startupMs = atMs - this.arrivalMs;
    this.context.record({ kind: 'start', request: this.id, atMs, prefixFrom });
  }

  private abort(outcome: 'timedOut' | 'corrupt', reason: string): void {
    this.request.fail(reason);
    this.close(outcome);
  }

  private close(outcome: 'completed' | 'cancelled' | 'timedOut' | 'corrupt'): void {
    const { context, id: request, startupMs } = this;
    const { video, fromByte, toByte } = this.request;
    this.state = 'closed';
    this.patienceTimer?.cancel();
    this.fetch.close();
    if (startupMs === undefined) context.record({ kind: 'give-up', request, atMs: context.nowMs });
    context.count(outcome);
    context.log('info', outcome, {
      request,
      path: context.world.scenario.media!.files[video - context.catalog.firstMediaVideo]!.path,
      fromByte,
      toByte,
      startupMs: startupMs && Math.round(startupMs),
      durationMs: Math.round(context.observedMs() - this.arrivalMs),
    });
    this.surroundings.closed(this);
  }
}
