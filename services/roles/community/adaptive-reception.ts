import {
  AdaptivePlayer,
  type Choice,
  type Loader,
  type PlayerSetup,
} from '../../../model/abr/adaptive-player.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { HttpClient } from '../../http/client.js';
import type { Fetch, FetchListener } from '../../http/fetch.js';
import type { Frame } from '../../http/messages.js';
import { segmentName } from '../../http/object-name.js';
import type { Pipeline } from '../../http/pipeline.js';
import type { NodeContext } from '../../runtime/context.js';
import type { CommunitySpec } from '../../world.js';
import { playerSetups } from './player-setup.js';
import { pipelineOf } from './pull-reception.js';
import type { Feed, Past, Player, Reception } from './reception.js';
import { SessionEstimator } from './session-estimate.js';
import { ViewingNotes } from './viewing-notes.js';

/** Joins one viewer's adaptive player to the network. */
class AdaptiveFeed implements Feed, Loader, FetchListener {
  readonly player: AdaptivePlayer;
  /** Only where a node above has a use for them. */
  readonly notes: ViewingNotes | undefined;
  private readonly context: NodeContext;
  private readonly pipeline: Pipeline;

  constructor(
    client: HttpClient,
    private readonly viewer: Player,
    setup: PlayerSetup,
  ) {
    const context = (this.context = client.context);
    viewer.playout.endSegment = setup.seekPlan.positions;
    this.player = new AdaptivePlayer(context, setup, viewer.playout, this);
    this.notes = client.passesViewings
      ? new ViewingNotes(context.catalog, viewer.viewing)
      : undefined;
    this.pipeline = pipelineOf(client, viewer);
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
  }

  load(choice: Choice): void {
    const { id: session, hasStarted } = this.viewer;
    const object = segmentName(choice, choice.index);
    this.pipeline.fetch(
      { object, session, isStart: !hasStarted, viewing: this.notes?.noteFor(object) },
      this,
    );
  }

  cancel(): void {
    this.pipeline.close();
  }

  received(frame: Frame, isLast: boolean): void {
    const { position } = this.player.received(frame.bytes, isLast);
    this.viewer.take(frame.object, frame, isLast, position);
    if (isLast) this.player.proceed();
  }

  tryFailed({ order }: Fetch): void {
    if (order.isStart) this.viewer.noteRetry();
  }
}

/** Each viewer asks for one segment at a time, in the rendition that its ABR rule chooses. */
export class AdaptiveReception implements Reception {
  private readonly client: HttpClient;
  private readonly setupOf: ReturnType<typeof playerSetups>;
  private readonly estimator: SessionEstimator;

  constructor(
    private readonly context: NodeContext,
    node: CommunitySpec,
  ) {
    this.client = new HttpClient(context, node);
    this.setupOf = playerSetups(context, node.settings);
    this.estimator = new SessionEstimator(context, node, this.setupOf);
  }

  tune(viewer: Player): Feed {
    return new AdaptiveFeed(this.client, viewer, this.setupOf(viewer.id, viewer.viewing));
  }

  /** A user's rule cannot be copied, so the viewer's past is played again, which leaves the same estimates. */
  pastOf(id: string, viewing: Viewing): Past {
    const { nowMs } = this.context;
    const estimate = this.estimator.begin(id, viewing);
    const { player, playout } = estimate;
    const downloads = estimate.playUntil(nowMs);
    const { bufferedLevels, lastLevel } = player;
    const { nextSegment: nextPosition, segmentEndMs } = playout;
    // The download under way has been asked for too.
    player.stop();
    downloads.push(...estimate.playUntil(nowMs));
    return {
      nextPosition,
      segmentEndMs: Math.max(nowMs, segmentEndMs),
      bufferedEnd: nextPosition + bufferedLevels.length,
      tune: (viewer) => {
        const feed = new AdaptiveFeed(this.client, viewer, estimate.setup);
        feed.player.continueWith(bufferedLevels, lastLevel);
        for (const download of downloads) feed.notes?.noteFor(download);
        return feed;
      },
    };
  }
}
