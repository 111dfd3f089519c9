import type { Timer } from '../../model/agenda.js';
import { ensure } from '../../model/collections.js';
import type { Player, Feed } from '../roles/community/reception.js';
import type { NodeContext } from '../runtime/context.js';
import type { SegmentClient } from '../http/client.js';
import type { Fetch } from '../http/fetch.js';
import type { FrameContent, Frame, Open } from '../http/messages.js';
import { beginPlayerFetch } from '../http/player-fetch.js';
import { BlockAssembly } from './segment-assembly.js';
import type { Cast, Itinerary, Leg } from './messages.js';

/** What a feed needs of its community. */
export interface Tuner {
  readonly cushionMs: number;
  /** For what is fetched by unicast. */
  readonly client: SegmentClient;
  /** The longest that a block takes from the proxy to a viewer, over idle links. */
  lastHopsMs(video: number): number;
  noteStreams(streams: number): void;
  noteBuffer(blocks: number, video: number): void;
  left(feed: ChannelFeed): void;
}

interface Tuning extends Leg {
  /** Until when the stream counts as one that the viewer is receiving. */
  heardUntilMs: number;
  watchdog?: Timer;
}

/** A stream that has been silent for this many blocks' time has broken off. */
const SILENT_BLOCKS = 1.5;

/**
 * One viewer on shared channels. It starts to play when every leg of its itinerary will be a
 * cushion ahead of playback, and asks by unicast for each block that is half a cushion late.
 */
export class ChannelFeed implements Feed {
  /** By stream. */
  readonly tunings = new Map<string, Tuning>();
  private readonly assemblies = new Map<number, BlockAssembly>();
  private readonly fetch: Fetch;
  private phase: 'asking' | 'waiting' | 'playing' | 'closed' = 'asking';
  private timer: Timer;
  private playMs = -Infinity;
  /** The frame that made the first block whole, kept back until it is time to play. */
  private firstFrame: FrameContent | undefined;
  private bufferEnd = 0;
  private pulledUpTo = 0;

  constructor(
    private readonly context: NodeContext,
    private readonly tuner: Tuner,
    readonly viewer: Player,
  ) {
    const { id: session, viewing } = viewer;
    const { video, version, blocks } = viewing;
    const open: Open = { type: 'open', session, video, version, blocks, trace: session };
    this.fetch = beginPlayerFetch(tuner.client, open, viewer, {
      isAnnounced: true,
      // Unicast shares the last mile with the channels, so the community emulates it for both.
      access: { viewerSinceMs: undefined, send: (to, message) => viewer.send(to, message) },
      received: (frame, isLast) => this.receive(frame, isLast),
    });
    viewer.send(tuner.client.upstream, open);
    this.timer = context.at(context.nowMs + context.world.scenario.timeouts.retryMs, () => {
      if (!viewer.hasStarted) context.record({ kind: 'retry', request: session });
      this.stopAsking();
    });
  }

  get isAsking(): boolean {
    return this.phase === 'asking';
  }

  follow({ legs, isLast }: Itinerary): void {
    const { context, tuner, viewer } = this;
    const { blockMs } = context.catalog;
    for (const leg of legs) {
      if (this.tunings.has(leg.stream)) continue;
      const atMs = leg.atMs + tuner.lastHopsMs(viewer.viewing.video);
      const tuning = { ...leg, atMs, heardUntilMs: -Infinity };
      this.tunings.set(leg.stream, tuning);
      this.playMs = Math.max(this.playMs, atMs - leg.from * blockMs + tuner.cushionMs);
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
      if (this.firstFrame) this.viewer.take(this.firstFrame, true);
    });
    this.fill(this.bufferEnd);
  }

  fill(endBlock: number): void {
    this.bufferEnd = endBlock;
    if (this.isAsking) return;
    const legs = [...this.tunings.values()];
    for (; this.pulledUpTo < endBlock; this.pulledUpTo++) {
      const block = this.pulledUpTo;
      if (!legs.some(({ from, to }) => from <= block && block < to)) this.pull(block);
    }
  }

  close(): void {
    this.phase = 'closed';
    this.timer.cancel();
    this.fetch.close();
    for (const { watchdog } of this.tunings.values()) watchdog?.cancel();
    this.tuner.left(this);
  }

  hear(cast: Cast): void {
    const { viewer } = this;
    const { block } = cast;
    const tuning = this.tunings.get(cast.stream)!;
    if (block < tuning.from || block >= tuning.to) return;
    viewer.download(cast, false, () => {
      if (this.phase === 'closed') return;
      this.noteHeard(tuning, block);
      if (this.has(block)) return;
      const create = (): BlockAssembly =>
        new BlockAssembly(this.context.catalog.blockBytes(viewer.viewing, block));
      const progress = ensure(this.assemblies, block, create).add(cast);
      if (progress !== 'known') this.take(cast, progress === 'block');
    });
  }

  private receive(frame: Frame, isLast: boolean): void {
    this.viewer.download(frame, true, () => {
      if (this.phase === 'closed' || this.has(frame.block)) return;
      this.context.count('repairedBytes', frame.bytes);
      this.take(frame, isLast);
    });
  }

  private has(block: number): boolean {
    return this.viewer.playout.has(block) || (block === 0 && this.firstFrame !== undefined);
  }

  private pull(block: number): void {
    this.fetch.need(this.viewer.viewing, block);
  }

  private watch(tuning: Tuning, block: number): void {
    const { context } = this;
    const dueMs = tuning.atMs + (block - tuning.from) * context.catalog.blockMs;
    tuning.watchdog = context.at(dueMs + this.tuner.cushionMs / 2, () => {
      if (!this.has(block)) this.pull(block);
      let next = block + 1;
      while (next < tuning.to && this.has(next)) next++;
      if (next < tuning.to) this.watch(tuning, next);
    });
  }

  private noteHeard(tuning: Tuning, block: number): void {
    const { nowMs, catalog } = this.context;
    if (tuning.heardUntilMs <= nowMs) {
      const others = [...this.tunings.values()].filter((other) => other.heardUntilMs > nowMs);
      this.tuner.noteStreams(others.length + 1);
    }
    tuning.heardUntilMs = block + 1 === tuning.to ? nowMs : nowMs + SILENT_BLOCKS * catalog.blockMs;
  }

  private take(frame: FrameContent, completesBlock: boolean): void {
    const { context, viewer } = this;
    const { block } = frame;
    if (completesBlock && block === 0 && this.phase !== 'playing') this.firstFrame = frame;
    else viewer.take(frame, completesBlock);
    if (!completesBlock) return;
    this.assemblies.delete(block);
    this.fetch.cancel(viewer.viewing, block);
    context.count('receivedBytes', context.catalog.blockBytes(viewer.viewing, block));
    this.tuner.noteBuffer(viewer.playout.bufferedBlocks, viewer.viewing.video);
  }
}
