import { segmentName } from '../../../model/object-name.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { indexAt } from '../../../model/workload/segment-range.js';
import { HttpClient } from '../../http/client.js';
import { ConnectionPool } from '../../http/connection-pool.js';
import type { Fetch, FetchListener } from '../../http/fetch.js';
import type { Frame } from '../../http/messages.js';
import type { Pipeline } from '../../http/pipeline.js';
import type { NodeContext } from '../../runtime/context.js';
import type { CommunitySpec } from '../../world.js';
import { LoggedFeed } from './logged-feed.js';
import type { Feed, Past, FedViewer, Reception } from './reception.js';
import { requestsBy } from './steady-requests.js';

/** A viewer's own connections. One from the warm-up has one open. */
function poolOf(client: HttpClient, { id, viewing, hasStarted }: FedViewer): ConnectionPool {
  const warmPeer = hasStarted && client.upstreamOf(viewing.video, id);
  return new ConnectionPool(client.context, id, (peer) => Number(peer === warmPeer));
}

/** Over the viewer's own connections and last mile. */
export function pipelineOf(client: HttpClient, viewer: FedViewer): Pipeline {
  return client.pipeline(poolOf(client, viewer), viewer);
}

class SteadyFeed implements Feed, FetchListener {
  private readonly pipeline: Pipeline;

  constructor(
    private readonly client: HttpClient,
    private readonly viewer: FedViewer,
    private nextPosition: number,
  ) {
    this.pipeline = pipelineOf(client, viewer);
  }

  fill(endPosition: number): void {
    const { id: session, viewing } = this.viewer;
    for (; this.nextPosition < endPosition; this.nextPosition++) {
      const object = segmentName(viewing, indexAt(viewing, this.nextPosition));
      const isStart = this.nextPosition === 0;
      const note = isStart && this.client.passesViewings ? viewing : undefined;
      this.client.noteNeed();
      this.pipeline.fetch({ object, session, isStart, viewing: note }, this);
    }
  }

  received(frame: Frame, isLast: boolean): void {
    this.viewer.take(frame.object, frame, isLast);
  }

  tryFailed({ order }: Fetch): void {
    if (order.isStart) this.viewer.noteRetry();
  }

  close(): void {
    this.pipeline.close();
  }
}

/** Each viewer asks the community's parent for the segments that its buffer has room for. */
export class PullReception implements Reception {
  private readonly client: HttpClient;

  constructor(
    private readonly context: NodeContext,
    private readonly node: CommunitySpec,
  ) {
    this.client = new HttpClient(context, node);
  }

  tune(viewer: FedViewer): Feed {
    return this.feedOf(viewer, 0);
  }

  pastOf(_id: string, viewing: Viewing): Past {
    const { catalog, nowMs } = this.context;
    const nextPosition = Math.floor((nowMs - viewing.atMs) / catalog.segmentMs) + 1;
    const asked = requestsBy(catalog, viewing, this.node.settings.bufferSegments, nowMs);
    const bufferedEnd = Math.max(nextPosition, asked);
    return {
      nextPosition,
      segmentEndMs: viewing.atMs + nextPosition * catalog.segmentMs,
      bufferedEnd,
      tune: (viewer) => this.feedOf(viewer, bufferedEnd),
    };
  }

  private feedOf(viewer: FedViewer, nextPosition: number): Feed {
    const { client } = this;
    return viewer.viewing.logged
      ? new LoggedFeed(client, viewer, nextPosition, poolOf(client, viewer))
      : new SteadyFeed(client, viewer, nextPosition);
  }
}
