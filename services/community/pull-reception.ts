import { blockAt } from '../../model/workload/stretch.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import { SegmentClient } from '../transport/client.js';
import { ConnectionPool } from '../transport/connection-pool.js';
import type { Fetch } from '../transport/fetch.js';
import type { Frame, Open } from '../transport/messages.js';
import { beginPlayerFetch } from '../transport/player-fetch.js';
import type { Feed, Player, Reception } from './reception.js';

/** Each viewer asks the community's parent for the blocks that its buffer has room for. */
export class PullReception implements Reception {
  readonly carriesOver = true;
  private readonly client: SegmentClient;

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec,
  ) {
    this.client = new SegmentClient(context, node);
  }

  tune(viewer: Player, firstBlock: number): Feed {
    const { viewing } = viewer;
    const fetch = this.beginFetch(viewer, viewing.version, (frame, isLast) =>
      viewer.take(frame, isLast),
    );
    let nextBlock = firstBlock;
    return {
      fill(endBlock) {
        while (nextBlock < endBlock) fetch.need(viewing, blockAt(viewing, nextBlock++));
      },
      close: () => fetch.close(),
    };
  }

  /** Over the viewer's own connections and last mile. The session is announced for this version. */
  beginFetch(
    viewer: Player,
    version: number,
    received: (frame: Frame, isLast: boolean) => void,
  ): Fetch {
    const { id: session, viewing, hasStarted: isCarriedOver } = viewer;
    const { video, blocks, from, only } = viewing;
    const open: Open = { type: 'open', session, video, version, blocks, from, only };
    const firstUpstream = this.client.upstreamOf(video, session);
    return beginPlayerFetch(this.client, open, {
      get hasStarted() {
        return viewer.hasStarted;
      },
      pool: new ConnectionPool(this.context, session, (peer) =>
        Number(isCarriedOver && peer === firstUpstream),
      ),
      access: {
        viewerSinceMs: viewer.hasLastMile ? viewing.atMs : undefined,
        send: (to, message) => viewer.send(to, message),
      },
      received,
    });
  }
}
