import type { Timer } from '../../model/agenda.js';
import { ensure } from '../../model/collections.js';
import { segmentName } from '../../model/object-name.js';
import type { HttpClient } from '../http/client.js';
import type { Fetch, FetchListener } from '../http/fetch.js';
import type { Chunk, Frame } from '../http/messages.js';
import type { Pipeline } from '../http/pipeline.js';
import type { FedViewer, Feed } from '../roles/community/reception.js';
import type { NodeContext } from '../runtime/context.js';
import type { Cast, Itinerary, Leg, Open } from './messages.js';
import { SegmentAssembly } from './segment-assembly.js';

/** What a feed needs of its community. */
export interface Tuner {
  readonly cushionMs: number;
  /** For what is fetched by unicast. */
  readonly client: HttpClient;
  /** The longest that a segment takes from the proxy to a viewer, over idle links. */
  lastHopsMs(video: number): number;
  noteStreams(streams: number): void;
  noteBuffer(segments: number, video: number): void;
  left(feed: ChannelFeed): void;
}

interface Tuning extends Leg {
  /** Until when the stream counts as one that the viewer is receiving. */
  heardUntilMs: number;
  watchdog?: Timer;
}

/** A stream that has been silent for this many segments' time has broken off. */
const SILENT_SEGMENTS = 1.5;

/**
 * One viewer on shared channels. It starts to play when every leg of its itinerary will be a
 * cushion ahead of playback, and asks by unicast for each segment that is half a cushion late.
 */
export class ChannelFeed implements Feed, FetchListener {
  /** By stream. */
  readonly tunings = new Map<string, Tuning>();
  private readonly assemblies = new Map<number, SegmentAssembly>();
  private readonly pipeline: Pipeline;
  /** Whether it has asked the proxy. A fallback learns of the viewing by unicast. */
  private readonly hasOpened: boolean;
  private phase: 'asking' | 'waiting' | 'playing' | 'closed' = 'asking';
  private timer: Timer;
  private playMs = -Infinity;
  /** The frame that made the first segment whole, kept back until it is time to play. */
  private firstFrame: Chunk | undefined;
  private bufferEnd = 0;
  private pulledUpTo = 0;

  constructor(
    private readonly context: NodeContext,
    private readonly tuner: Tuner,
    readonly viewer: FedViewer,
    proxy: string,
  ) {
    const { id: session, viewing } = viewer;
    // Unicast shares the last mile with the channels, so the community emulates it for both.
    this.pipeline = tuner.client.pipeline(undefined, {
      viewerSinceMs: undefined,
      send: (to, message) => viewer.send(to, message),
    });
    this.hasOpened = tuner.client.upstream === proxy;
    const open: Open = { type: 'open', session, viewing, isStart: true };
    if (this.hasOpened) viewer.send(proxy, open);
    this.timer = context.at(context.nowMs + context.world.scenario.timeouts.retryMs, () => {
      viewer.noteRetry();
      this.stopAsking();
    });
  }

  get isAsking(): boolean {
    return this.phase === 'asking';
  }

  follow({ legs, isLast }: Itinerary): void {
    const { context, tuner, viewer } = this;
    const { segmentMs } = context.catalog;
    for (const leg of legs) {
      if (this.tunings.has(leg.stream)) continue;
      const atMs = leg.atMs + tuner.lastHopsMs(viewer.viewing.video);
      const tuning = { ...leg, atMs, heardUntilMs: -Infinity };
      this.tunings.set(leg.stream, tuning);
      this.playMs = Math.max(this.playMs, atMs - leg.from * segmentMs + tuner.cushionMs);
      this.watch(tuning, leg.from);
    }
    if (isLast) this.stopAsking();
  }

  /** Makes do with the legs that it has, and pulls the rest as any viewer would. */
  stopAsking(): void {
    this.phase = 'waiting';
    this.timer.cancel();
    this.timer = this.context.at(this.playMs, () => {
      this.phase = 'playing';
      if (this.firstFrame)
        this.viewer.take(segmentName(this.viewer.viewing, 0), this.firstFrame, true);
    });
    this.fill(this.bufferEnd);
  }

  fill(endSegment: number): void {
    this.bufferEnd = endSegment;
    if (this.isAsking) return;
    const legs = [...this.tunings.values()];
    for (; this.pulledUpTo < endSegment; this.pulledUpTo++) {
      const index = this.pulledUpTo;
      if (!legs.some(({ from, to }) => from <= index && index < to)) this.pull(index);
    }
  }

  close(): void {
    this.phase = 'closed';
    this.timer.cancel();
    this.pipeline.close();
    for (const { watchdog } of this.tunings.values()) watchdog?.cancel();
    this.tuner.left(this);
  }

  hear(cast: Cast): void {
    const { viewer } = this;
    const { index } = cast;
    const tuning = this.tunings.get(cast.stream)!;
    if (index < tuning.from || index >= tuning.to) return;
    viewer.download(cast, false, () => {
      if (this.phase === 'closed') return;
      this.noteHeard(tuning, index);
      if (this.has(index)) return;
      const create = (): SegmentAssembly =>
        new SegmentAssembly(this.context.catalog.segmentBytes(viewer.viewing, index));
      const progress = ensure(this.assemblies, index, create).add(cast);
      if (progress !== 'known') this.take(index, cast, progress === 'whole');
    });
  }

  received(frame: Frame, isLast: boolean): void {
    const { index } = frame.object;
    this.viewer.download(frame, true, () => {
      if (this.phase === 'closed' || this.has(index)) return;
      this.context.count('repairedBytes', frame.bytes);
      this.take(index, frame, isLast);
    });
  }

  tryFailed({ order }: Fetch): void {
    if (order.isStart) this.viewer.noteRetry();
  }

  private has(index: number): boolean {
    return this.viewer.playout.has(index) || (index === 0 && this.firstFrame !== undefined);
  }

  private pull(index: number): void {
    if (this.fetchOf(index)) return;
    const { id: session, viewing } = this.viewer;
    const isStart = index === 0;
    const note = isStart && !this.hasOpened ? viewing : undefined;
    this.pipeline.fetch(
      { object: segmentName(viewing, index), session, isStart, viewing: note },
      this,
    );
  }

  private fetchOf(index: number): Fetch | undefined {
    return this.pipeline.fetches.find(({ order }) => order.object.index === index);
  }

  private watch(tuning: Tuning, index: number): void {
    const { context } = this;
    const dueMs = tuning.atMs + (index - tuning.from) * context.catalog.segmentMs;
    tuning.watchdog = context.at(dueMs + this.tuner.cushionMs / 2, () => {
      if (!this.has(index)) this.pull(index);
      let next = index + 1;
      while (next < tuning.to && this.has(next)) next++;
      if (next < tuning.to) this.watch(tuning, next);
    });
  }

  private noteHeard(tuning: Tuning, index: number): void {
    const { nowMs, catalog } = this.context;
    if (tuning.heardUntilMs <= nowMs) {
      const others = [...this.tunings.values()].filter((other) => other.heardUntilMs > nowMs);
      this.tuner.noteStreams(others.length + 1);
    }
    tuning.heardUntilMs =
      index + 1 === tuning.to ? nowMs : nowMs + SILENT_SEGMENTS * catalog.segmentMs;
  }

  private take(index: number, frame: Chunk, completesSegment: boolean): void {
    const { context, viewer } = this;
    if (completesSegment && index === 0 && this.phase !== 'playing') this.firstFrame = frame;
    else viewer.take(segmentName(viewer.viewing, index), frame, completesSegment);
    if (!completesSegment) return;
    this.assemblies.delete(index);
    this.fetchOf(index)?.cancel();
    context.count('receivedBytes', context.catalog.segmentBytes(viewer.viewing, index));
    this.tuner.noteBuffer(viewer.playout.bufferedSegments, viewer.viewing.video);
  }
}
