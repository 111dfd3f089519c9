import type { Viewing } from '../../../model/workload/arrivals.js';
import { indexAt } from '../../../model/workload/segment-range.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { NodeContext } from '../../runtime/context.js';
import { SegmentClient } from '../../http/client.js';
import { ConnectionPool } from '../../http/connection-pool.js';
import type { Fetch } from '../../http/fetch.js';
import type { Frame, Open } from '../../http/messages.js';
import { beginPlayerFetch } from '../../http/player-fetch.js';
import type { Feed, Player, Reception } from './reception.js';

class SteadyFeed implements Feed {
  constructor(
    private readonly fetch: Fetch,
    private readonly viewing: Viewing,
    private nextSegment: number,
  ) {}

  fill(endSegment: number): void {
    const { fetch, viewing } = this;
    while (this.nextSegment < endSegment) fetch.need(viewing, indexAt(viewing, this.nextSegment++));
  }

  close(): void {
    this.fetch.close();
  }
}

/** Each viewer asks the community's parent for the segments that its buffer has room for. */
export class PullReception implements Reception {
  readonly carriesOver = true;
  private readonly client: SegmentClient;

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec,
  ) {
    this.client = new SegmentClient(context, node);
  }

  tune(viewer: Player, firstSegment: number): Feed {
    const received = (frame: Frame, isLast: boolean): void => viewer.take(frame, isLast);
    const fetch = this.beginFetch(viewer, viewer.viewing.rendition, received);
    return new SteadyFeed(fetch, viewer.viewing, firstSegment);
  }

  /** Over the viewer's own connections and last mile. The session is announced for this rendition. */
  beginFetch(
    viewer: Player,
    rendition: number,
    received: (frame: Frame, isLast: boolean) => void,
  ): Fetch {
    const { id: session, viewing, hasStarted: isCarriedOver } = viewer;
    const { video, segments, from, only } = viewing;
    const open: Open = { type: 'open', session, video, rendition, segments, from, only };
    // In a ramp-up a viewer connects as a new one does, or that code would be cold at time 0.
    const isRampingUp = this.context.nowMs < 0;
    const warmPeer = isCarriedOver && !isRampingUp && this.client.upstreamOf(video, session);
    return beginPlayerFetch(this.client, open, viewer, {
      pool: new ConnectionPool(this.context, session, (peer) => Number(peer === warmPeer)),
      access: viewer,
      received,
    });
  }
}
