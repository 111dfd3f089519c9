import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import { Failover } from '../transport/failover.js';
import { FRAME, type Frame, type Open, type Want } from '../transport/messages.js';
import { Transfer, type TransferOwner } from '../transport/transfer.js';
import type { Player, Feed, Reception } from './reception.js';

class PullFeed implements Feed, TransferOwner {
  private readonly transfer: Transfer;

  constructor(
    private readonly context: NodeContext,
    private readonly uplink: Failover,
    private readonly viewer: Player,
    private askedUpTo: number,
    private readonly closed: () => void,
  ) {
    this.transfer = new Transfer(context, viewer.framing, viewer.id, viewer.viewing, this);
    this.announce();
  }

  fill(endBlock: number): void {
    if (this.askedUpTo >= endBlock) return;
    while (this.askedUpTo < endBlock) this.transfer.need(this.askedUpTo++);
    this.transfer.dispatch();
  }

  close(): void {
    this.transfer.close();
    this.closed();
  }

  receive(frame: Frame, from: string): void {
    this.viewer.download(frame, () => {
      const progress = this.transfer.accept(frame);
      if (progress === 'unwanted') this.context.ignore('duplicate or stale frame', from);
      else this.viewer.take(frame, progress === 'block');
    });
  }

  uplinkMoved(): void {
    this.announce();
    this.transfer.askAgain();
  }

  sourceOf(): string {
    return this.uplink.current;
  }

  send(to: string, want: Want): void {
    this.viewer.send(to, want);
  }

  timedOut(): void {
    if (!this.viewer.hasStarted) this.context.record({ kind: 'retry', request: this.viewer.id });
    this.announce();
  }

  private announce(): void {
    const { id: transfer, viewing, hasStarted } = this.viewer;
    if (hasStarted) return;
    const { video, version, blocks } = viewing;
    const open: Open = { type: 'open', transfer, video, version, blocks };
    this.viewer.send(this.uplink.current, open);
  }
}

/** Each viewer asks the community's parent for the blocks that its buffer has room for. */
export class PullReception implements Reception {
  readonly carriesOver = true;
  private readonly feeds = new Map<string, PullFeed>();
  private readonly uplink: Failover;

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec,
  ) {
    this.uplink = new Failover(context, node, () => {
      for (const feed of this.feeds.values()) feed.uplinkMoved();
    });
    context.on(FRAME, (frame, from) => {
      const feed = this.feeds.get(frame.transfer);
      if (feed) feed.receive(frame, from);
      else context.ignore('frame for a viewer who has left', from);
    });
  }

  tune(viewer: Player, firstBlock: number): Feed {
    const closed = (): void => void this.feeds.delete(viewer.id);
    const feed = new PullFeed(this.context, this.uplink, viewer, firstBlock, closed);
    this.feeds.set(viewer.id, feed);
    return feed;
  }
}
