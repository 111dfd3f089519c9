import type { Title } from '../../model/catalog.js';
import { findNode } from '../../topology/scenario.js';
import { nodesAbove } from '../../topology/upstreams.js';
import type { NodeContext } from '../context.js';
import type { SegmentClient } from './client.js';
import type { ConnectionPool } from './connection-pool.js';
import type { Fetch } from './fetch.js';
import type { FrameContent, Frame, Open } from './messages.js';
import type { Access } from './session-connections.js';

/** A synthetic viewer or a real player's download, as its fetch sees it. */
export interface Requester {
  readonly hasStarted: boolean;
  /** A viewer has both. A gateway's downloads share its connections. */
  readonly pool?: ConnectionPool;
  readonly access?: Access;
  received(frame: Frame, isLast: boolean): void;
}

/**
 * A fetch for whoever waits to start. Until then it announces the session with each retry and to
 * each new upstream, and its retries are recorded.
 */
export function beginPlayerFetch(
  client: SegmentClient,
  open: Open,
  requester: Requester,
  announces = true,
): Fetch {
  const { session, from = 0 } = open;
  return client.begin(
    session,
    {
      received: (frame, isLast) => requester.received(frame, isLast),
      hint: () => (announces && !requester.hasStarted ? open : undefined),
      isFirst: (block) => block === from,
      timedOut() {
        if (!requester.hasStarted) client.context.record({ kind: 'retry', request: session });
      },
    },
    requester.pool,
    requester.access,
  );
}

/** Whether a cache above this node decides on single segments, so that hits are known only as they come. */
export function countsBySegment({ world: { scenario }, name }: NodeContext): boolean {
  return nodesAbove(scenario, findNode(scenario, name)!).some(
    ({ traits }) => traits.decidesBySegment,
  );
}

/** For a block that has become whole with this frame. It is a hit unless the origin had to send it. */
export function recordReceived(
  context: NodeContext,
  request: string,
  title: Title,
  { block, source }: FrameContent,
): void {
  context.record({
    kind: 'received',
    request,
    bytes: context.catalog.blockBytes(title, block),
    isHit: source !== 'origin',
  });
}
