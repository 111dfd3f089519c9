import {
  AdaptivePlayer,
  type Choice,
  type Loader,
  type PlayerSetup,
} from '../../../model/abr/adaptive-player.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Fetch } from '../../http/fetch.js';
import type { Frame } from '../../http/messages.js';
import type { CommunitySpec } from '../../world.js';
import { playerSetups } from './player-setup.js';
import { PullReception } from './pull-reception.js';
import type { Feed, Player, Reception } from './reception.js';
import { SessionEstimator } from './session-estimate.js';

/** Joins one viewer's adaptive player to the network. */
class AdaptiveFeed implements Feed, Loader {
  readonly player: AdaptivePlayer;
  private fetch: Fetch | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly pull: PullReception,
    private readonly viewer: Player,
    setup: PlayerSetup,
  ) {
    viewer.playout.endSegment = setup.seekPlan.positions;
    this.player = new AdaptivePlayer(context, setup, viewer.playout, this);
  }

  get bufferedSegments(): number {
    return this.player.bufferedLevels.length;
  }

  fill(): void {
    this.player.proceed();
  }

  seeksAt(position: number): boolean {
    return this.player.seeksAt(position);
  }

  playing(): void {
    const { context, viewer } = this;
    const { rendition, requestedMs } = this.player.play();
    context.record({
      kind: 'play',
      request: viewer.id,
      atMs: context.nowMs,
      requestedMs,
      rendition,
      kbps: context.catalog.data.ladderKbps![rendition]!,
      bufferMs: viewer.playout.bufferedMs,
    });
  }

  close(): void {
    this.player.stop();
    this.fetch?.close();
  }

  /** The session is announced for the rendition that it begins with. */
  load(choice: Choice): void {
    this.fetch ??= this.pull.beginFetch(this.viewer, choice.rendition, this.received);
    this.fetch.need(choice, choice.index);
  }

  cancel(choice: Choice): void {
    this.fetch!.cancel(choice, choice.index);
  }

  private readonly received = (frame: Frame, isLast: boolean): void => {
    this.viewer.take(frame, isLast, this.player.received(frame.bytes, isLast));
    if (isLast) this.player.proceed();
  };
}

/** Each viewer asks for one segment at a time, in the rendition that its ABR rule chooses. */
export class AdaptiveReception implements Reception {
  readonly carriesOver = true;
  private readonly pull: PullReception;
  private readonly setupOf: ReturnType<typeof playerSetups>;
  private readonly estimator: SessionEstimator;

  constructor(
    private readonly context: NodeContext,
    node: CommunitySpec,
  ) {
    this.pull = new PullReception(context, node);
    this.setupOf = playerSetups(context, node.settings);
    this.estimator = new SessionEstimator(context, node, this.setupOf);
  }

  /** A viewer from the warm-up has the buffer, and its rule the estimates, that its past would have left. */
  tune(viewer: Player): Feed {
    const { context, pull } = this;
    const { id, viewing, hasStarted: isCarriedOver } = viewer;
    if (!isCarriedOver) return new AdaptiveFeed(context, pull, viewer, this.setupOf(id, viewing));
    const { setup, player: past } = this.estimator.play(id, viewing, context.nowMs);
    const feed = new AdaptiveFeed(context, pull, viewer, setup);
    feed.player.continueWith(past.bufferedLevels, past.lastLevel);
    return feed;
  }
}
