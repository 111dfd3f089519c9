import type { Title } from '../../model/catalog.js';
import { findNode } from '../../topology/scenario.js';
import { nodesAbove } from '../../topology/upstreams.js';
import type { NodeContext } from '../runtime/context.js';
import type { SegmentClient } from './client.js';
import type { ConnectionPool } from './connection-pool.js';
import type { Fetch, FetchOwner } from './fetch.js';
import type { FrameContent, Frame, Open } from './messages.js';
import type { Access } from './session-connections.js';

/** A synthetic viewer or a real player's download, as its fetch sees it. */
export interface Requester {
  readonly hasStarted: boolean;
}

export interface PlayerFetchSetup {
  received: (frame: Frame, isLast: boolean) => void;
  /** A viewer has both. A gateway's downloads share its connections. */
  pool?: ConnectionPool;
  access?: Access;
  /** For one that sends its `open` itself. */
  isAnnounced?: boolean;
}

class PlayerFetchOwner implements FetchOwner {
  /** What a viewer asks for first in a ramp-up is treated as a start, to warm that code up too. */
  private firstSegment = Infinity;

  constructor(
    private readonly context: NodeContext,
    private readonly open: Open,
    private readonly requester: Requester,
    readonly received: PlayerFetchSetup['received'],
    private readonly isAnnounced: boolean,
  ) {}

  hint(): Open | undefined {
    return this.isAnnounced || this.requester.hasStarted ? undefined : this.open;
  }

  isFirst(index: number): boolean {
    const { context } = this;
    if (context.nowMs < 0) this.firstSegment = Math.min(this.firstSegment, index);
    return index === (this.open.from ?? 0) || index === this.firstSegment;
  }

  timedOut(): void {
    if (!this.requester.hasStarted)
      this.context.record({ kind: 'retry', request: this.open.session });
  }
}

/**
 * A fetch for whoever waits to start. Until then it announces the session with each retry and to
 * each new upstream, and its retries are recorded.
 */
export function beginPlayerFetch(
  client: SegmentClient,
  open: Open,
  requester: Requester,
  { received, pool, access, isAnnounced = false }: PlayerFetchSetup,
): Fetch {
  const owner = new PlayerFetchOwner(client.context, open, requester, received, isAnnounced);
  return client.begin(open.session, owner, pool, access);
}

/** Whether a cache above this node decides on single segments, so that hits are known only as they come. */
export function countsBySegment({ world: { scenario }, name }: NodeContext): boolean {
  return nodesAbove(scenario, findNode(scenario, name)!).some(
    ({ traits }) => traits.decidesBySegment,
  );
}

/** For a segment that has become whole with this frame. It is a hit unless the origin had to send it. */
export function recordReceived(
  context: NodeContext,
  request: string,
  title: Title,
  { index, source }: FrameContent,
): void {
  context.record({
    kind: 'received',
    request,
    bytes: context.catalog.segmentBytes(title, index),
    isHit: source !== 'origin',
  });
}
