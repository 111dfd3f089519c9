import {
  AdaptivePlayer,
  type Choice,
  type Handover,
  type Loader,
  type PlayerSetup,
} from '../../../model/abr/adaptive-player.js';
import { segmentName } from '../../../model/object-name.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { liveDelayOf } from '../../../model/workload/audience.js';
import { HttpClient } from '../../http/client.js';
import type { Fetch, FetchListener } from '../../http/fetch.js';
import type { Frame } from '../../http/messages.js';
import type { Pipeline } from '../../http/pipeline.js';
import type { NodeContext } from '../../runtime/context.js';
import type { CommunitySpec } from '../../world.js';
import { AdaptiveFeed } from './adaptive-feed.js';
import { PlayerFeed } from './player-feed.js';
import { playerSetups, type ViewerSetup } from './player-setup.js';
import { pipelineOf } from './pull-reception.js';
import type { Feed, Past, FedViewer, Reception } from './reception.js';
import { SessionEstimator } from './session-estimate.js';

/** Joins an ideal adaptive viewer to the network: it needs only video segments, and asks until it has them. */
class IdealFeed extends AdaptiveFeed implements Loader, FetchListener {
  private readonly pipeline: Pipeline;

  constructor(
    private readonly client: HttpClient,
    viewer: FedViewer,
    setup: PlayerSetup,
  ) {
    super(client, viewer, setup);
    this.player = new AdaptivePlayer(client.context, setup, viewer.playout, this);
    this.pipeline = pipelineOf(client, viewer);
  }

  continueWith(handover: Handover): void {
    this.player.continueWith(handover);
  }

  fill(): void {
    this.player.proceed();
  }

  seeksAt(position: number): boolean {
    return this.player.seeksAt(position);
  }

  close(): void {
    this.player.stop();
  }

  load(choice: Choice): void {
    const { id: session, hasStarted } = this.viewer;
    const object = segmentName(choice, choice.index);
    this.client.noteNeed();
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
    private readonly node: CommunitySpec,
  ) {
    this.client = new HttpClient(context, node);
    this.setupOf = playerSetups(context, node.settings);
    this.estimator = new SessionEstimator(context, node, this.setupOf);
  }

  tune(viewer: FedViewer): Feed {
    return this.feedOf(viewer, this.setupOf(viewer.id, viewer.viewing));
  }

  /** A user's rule cannot be copied, so the viewer's past is played again, which leaves the same estimates. */
  pastOf(id: string, viewing: Viewing): Past {
    const { nowMs } = this.context;
    const estimate = this.estimator.begin(id, viewing);
    const { player, playout } = estimate;
    const downloads = estimate.playUntil(nowMs);
    const handover = player.handOver(() => estimate.finishDownload());
    const { nextSegment: nextPosition, segmentEndMs, isWaiting } = playout;
    // The download under way has been asked for too.
    player.stop();
    downloads.push(...estimate.playUntil(nowMs));
    return {
      nextPosition,
      segmentEndMs: Math.max(nowMs, isWaiting ? handover.busyUntilMs : segmentEndMs),
      bufferedEnd: nextPosition + handover.levels.length,
      tune: (viewer) => {
        const feed = this.feedOf(viewer, estimate.setup);
        feed.continueWith(handover, downloads);
        for (const download of downloads) feed.notes?.noteFor(download);
        return feed;
      },
    };
  }

  private feedOf(viewer: FedViewer, setup: ViewerSetup): AdaptiveFeed {
    const { client, node } = this;
    return setup.player
      ? new PlayerFeed(client, viewer, setup, liveDelayOf(node.settings.audience))
      : new IdealFeed(client, viewer, setup);
  }
}
