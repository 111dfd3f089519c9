import type { Timer } from '../../../model/agenda.js';
import type { Title } from '../../../model/catalog.js';
import { ensure } from '../../../model/collections.js';
import { bytesOf, segmentName } from '../../../model/object-name.js';
import { formatDuration } from '../../../topology/format.js';
import type { GatewaySettings } from '../../../topology/roles/gateway.js';
import type { HttpClient } from '../../http/client.js';
import { isIntact } from '../../http/content.js';
import type { Fetch, FetchListener } from '../../http/fetch.js';
import { STATUS, isHit, type Frame } from '../../http/messages.js';
import type { Pipeline } from '../../http/pipeline.js';
import type { NodeContext } from '../../runtime/context.js';
import type { PlayerRequest } from '../../runtime/media-ports.js';

/** Fewer would leave the link idle while the next is asked for. */
const MIN_WINDOW_SEGMENTS = 2;

type Ending = 'completed' | 'cancelled' | 'timedOut' | 'refused' | 'corrupt';

/** What the downloads of a gateway have in common. */
export interface DownloadHost {
  context: NodeContext;
  settings: GatewaySettings;
  client: HttpClient;
  isBySegment: boolean;
  closed(download: Download): void;
}

/** One HTTP request: it pulls the segments that cover the range, and hands them over in order. */
export class Download implements FetchListener {
  private readonly context: NodeContext;
  private readonly title: Title;
  private readonly pipeline: Pipeline;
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
    private readonly host: DownloadHost,
    readonly id: string,
    private readonly request: PlayerRequest,
  ) {
    const { context, client } = host;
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
    this.pipeline = client.pipeline();
    this.advance();
  }

  received(frame: Frame, isLast: boolean): void {
    const { context, id: request } = this;
    const { object, data } = frame;
    const { index } = object;
    if (!data || !isIntact(context, object, frame)) {
      context.record({ kind: 'corrupt', request });
      this.abort('corrupt', STATUS.badGateway, 'A frame came damaged.');
      return;
    }
    const gathered = ensure(this.segments, index, () => ({ parts: [], isWhole: false }));
    gathered.parts.push(data);
    gathered.isWhole = isLast;
    if (isLast && this.host.isBySegment) {
      const bytes = bytesOf(context.catalog, object);
      context.record({ kind: 'received', request, bytes, isHit: isHit(frame.cache) });
    }
    if (isLast && index === this.firstSegment) this.recordStart(frame.source);
    this.advance();
  }

  failed(status: number): void {
    this.abort('refused', status, `${this.upstream} answered with the status ${status}.`);
  }

  tryFailed({ order }: Fetch): void {
    if (order.isStart) this.context.record({ kind: 'retry', request: this.id });
  }

  resume(): void {
    if (this.state !== 'paused') return;
    this.state = 'flowing';
    this.advance();
  }

  cancel(): void {
    if (this.state !== 'closed') this.close('cancelled');
  }

  private get upstream(): string {
    return this.host.client.upstreamOf(this.title.video, this.id);
  }

  /** Hands over what is ready, and asks for as much as the window then has room for. */
  private advance(): void {
    const { context, host } = this;
    const { windowBytes, patienceMs } = host.settings;
    this.patienceTimer?.cancel();
    while (this.state === 'flowing' && this.segments.get(this.nextSegment)?.isWhole) this.deliver();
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
    while (this.askedUpTo < windowEnd) this.ask(this.askedUpTo++);
    if (this.pipeline.fetches.length === 0) return;
    this.patienceTimer = context.at(context.nowMs + patienceMs, () =>
      this.abort(
        'timedOut',
        STATUS.gatewayTimeout,
        `Nothing came from ${this.upstream} for ${formatDuration(patienceMs)}.`,
      ),
    );
  }

  private ask(index: number): void {
    const { id: session, title, firstSegment: from, endSegment: segments } = this;
    const isStart = index === from;
    const viewing = isStart ? { ...title, from, segments } : undefined;
    this.host.client.noteNeed();
    this.pipeline.fetch({ object: segmentName(title, index), session, isStart, viewing }, this);
  }

  private deliver(): void {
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
      isBySegment: this.host.isBySegment,
    });
  }

  private recordStart(prefixFrom: string): void {
    const atMs = this.context.observedMs();
    this.startupMs = atMs - this.arrivalMs;
    this.context.record({ kind: 'start', request: this.id, atMs, prefixFrom });
  }

  private abort(outcome: Ending, status: number, reason: string): void {
    this.request.fail(status, reason);
    this.close(outcome);
  }

  private close(outcome: Ending): void {
    const { context, id: request, startupMs } = this;
    const { video, fromByte, toByte } = this.request;
    this.state = 'closed';
    this.patienceTimer?.cancel();
    this.pipeline.close();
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
    this.host.closed(this);
  }
}
