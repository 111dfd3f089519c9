import type { NodeContext } from '../context.js';
import type { Connection, LastMile, Source } from '../network/connection.js';
import { IdealConnection } from '../network/ideal-connection.js';
import type { OutboundLink } from '../network/outbound-link.js';
import { TcpConnection } from '../network/tcp-connection.js';
import type { Cancel, SegmentRequest } from './messages.js';
import { Response, type ServedAs } from './response.js';
import type { Segment } from './segment.js';

export interface QueueSetup {
  flow: string;
  needsHandshake: boolean;
  lastMile: LastMile | undefined;
  closed(): void;
}

/** A server's end of one connection. Its responses leave one after another, in the order of need. */
export class ResponseQueue implements Source {
  readonly connection: Connection;
  /** Those that have bytes to write, and those that only have to arrive. */
  private readonly unwritten: Response[] = [];
  private written: Response[] = [];
  private usedMs: number;

  constructor(
    private readonly context: NodeContext,
    readonly link: OutboundLink,
    private readonly setup: QueueSetup,
  ) {
    const { tcp } = link.spec;
    this.usedMs = context.nowMs;
    this.connection = tcp
      ? new TcpConnection(link, tcp, this, setup.needsHandshake, setup.lastMile)
      : new IdealConnection(link, setup.flow, this, setup.lastMile);
  }

  /** Since when it has had nothing to do. */
  get idleSinceMs(): number {
    if (this.next() || this.unwritten.length > 0) return Infinity;
    return this.written.reduce(
      (ms, { isCancelled, doneMs }) => (isCancelled ? ms : Math.max(ms, doneMs)),
      this.usedMs,
    );
  }

  /** The response to this segment, unless the client had all of it before it sent this message. */
  find({ session, video, version, block }: SegmentRequest | Cancel): Response | undefined {
    const isSought = (response: Response): boolean => {
      const { request } = response;
      const isSame = request.block === block && request.session === session;
      return (
        isSame &&
        request.video === video &&
        request.version === version &&
        this.isUnderWay(response)
      );
    };
    return this.unwritten.find(isSought) ?? this.written.find(isSought);
  }

  add(request: SegmentRequest, segment: Segment, servedAs: ServedAs | undefined): void {
    const { context, link, connection, unwritten } = this;
    const response = new Response(context, link, connection, request, segment, servedAs);
    // A block that is asked for again goes ahead of later ones that have not begun.
    const place = unwritten.findIndex(
      ({ request: other, writtenBytes }) =>
        other.block > request.block && writtenBytes === other.fromByte,
    );
    unwritten.splice(place < 0 ? unwritten.length : place, 0, response);
    this.written = this.written.filter((other) => this.isUnderWay(other));
    this.usedMs = context.nowMs;
    response.grew();
  }

  next(): Response | undefined {
    const { unwritten } = this;
    for (let head = unwritten[0]; head; head = unwritten[0]) {
      if (!head.isCancelled && head.writtenBytes < head.endByte) {
        return head.writtenBytes < head.availableBytes ? head : undefined;
      }
      this.written.push(unwritten.shift()!);
    }
    return undefined;
  }

  broken(): void {
    this.connection.close();
    this.setup.closed();
    for (const response of [...this.unwritten.splice(0), ...this.written]) response.cancel();
  }

  private isUnderWay({ isCancelled, doneMs }: Response): boolean {
    return !isCancelled && doneMs + this.link.returnMs(this.setup.lastMile) >= this.context.nowMs;
  }
}
