import type { Timer } from '../../model/agenda.js';
import { Playout, type PlayoutListener } from '../../model/playout.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { CommunitySettings } from '../../topology/roles/community.js';
import type { NodeContext } from '../context.js';
import type { Message } from '../message.js';
import type { FrameContent, Framing } from '../transport/framing.js';
import { LastMile } from './last-mile.js';
import type { Player, Feed, Reception } from './reception.js';

/** What the viewers of a community have in common. */
export interface Surroundings {
  context: NodeContext;
  settings: CommunitySettings;
  framing: Framing;
  reception: Reception;
  left(): void;
}

/** One person watching. Start-up delay and stalls are measured here, and nowhere else. */
export class Viewer implements Player, PlayoutListener {
  readonly playout: Playout;
  readonly framing: Framing;
  hasStarted: boolean;
  private readonly context: NodeContext;
  private readonly access: LastMile | undefined;
  private readonly feed: Feed;
  private patienceTimer: Timer | undefined;
  private prefixFrom = '';

  /** A viewer who is `carriedOver` from the warm-up is in mid-video, with a full buffer. */
  constructor(
    private readonly surroundings: Surroundings,
    readonly id: string,
    readonly viewing: Viewing,
    carriedOver: boolean,
  ) {
    const { context, settings, reception } = surroundings;
    const { blockMs } = context.catalog;
    this.context = context;
    this.framing = surroundings.framing;
    this.access = settings.access && new LastMile(context, settings.access, id);
    this.hasStarted = carriedOver;
    const nextBlock = carriedOver ? Math.floor((context.nowMs - viewing.atMs) / blockMs) + 1 : 0;
    const bufferEnd = this.bufferEnd(nextBlock);
    this.playout = new Playout(context, blockMs, nextBlock, viewing.blocks, this);
    if (carriedOver) this.playout.continueAt(viewing.atMs + nextBlock * blockMs, bufferEnd);
    else this.waitFrom(viewing.atMs);
    this.feed = reception.tune(this, carriedOver ? bufferEnd : 0);
    this.feed.fill(bufferEnd);
  }

  send(to: string, message: Message): void {
    if (this.access) this.access.upload(message, () => this.context.send(to, message));
    else this.context.send(to, message);
  }

  download(message: Message, arrived: () => void): void {
    if (this.access) this.access.download(message, arrived);
    else arrived();
  }

  take(frame: FrameContent, completesBlock: boolean): void {
    if (!this.framing.isIntact(this.viewing, frame)) {
      this.context.record({ kind: 'corrupt', request: this.id });
    }
    if (!completesBlock) return;
    if (frame.block === 0) this.prefixFrom = frame.source;
    this.playout.add(frame.block);
  }

  played(block: number): void {
    this.feed.fill(this.bufferEnd(block + 1));
  }

  stalled(): void {
    this.context.record({ kind: 'stall', request: this.id, atMs: this.context.nowMs });
    this.waitFrom(this.context.nowMs);
  }

  resumed(): void {
    const { context, id: request, prefixFrom } = this;
    const atMs = context.observedMs();
    this.patienceTimer?.cancel();
    if (this.hasStarted) context.record({ kind: 'resume', request, atMs });
    else context.record({ kind: 'start', request, atMs, prefixFrom });
    this.hasStarted = true;
  }

  finished(): void {
    this.playout.stop();
    this.feed.close();
    this.surroundings.left();
  }

  private waitFrom(sinceMs: number): void {
    this.patienceTimer = this.context.at(sinceMs + this.surroundings.settings.patienceMs, () => {
      this.context.record({ kind: 'give-up', request: this.id, atMs: this.context.nowMs });
      this.finished();
    });
  }

  private bufferEnd(nextBlock: number): number {
    return Math.min(this.viewing.blocks, nextBlock + this.surroundings.settings.bufferBlocks);
  }
}
