import type { NodeContext } from '../runtime/context.js';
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
  /** A list in the order of sending. Those before `unwritten` only have to arrive. */
  private first: Response | undefined;
  private unwritten: Response | undefined;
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
    if (!this.isWritten()) return Infinity;
    let sinceMs = this.usedMs;
    for (let response = this.first; response; response = response.behind)
      if (!response.isCancelled) sinceMs = Math.max(sinceMs, response.doneMs);
    return sinceMs;
  }

  /** The response to this segment, unless the client had all of it before it sent this message. */
  find({ session, video, rendition, index }: SegmentRequest | Cancel): Response | undefined {
    for (let response = this.first; response; response = response.behind) {
      const { request } = response;
      if (request.index !== index || request.session !== session) continue;
      const isSame = request.video === video && request.rendition === rendition;
      if (isSame && this.isUnderWay(response)) return response;
    }
    return undefined;
  }

  add(request: SegmentRequest, segment: Segment, servedAs: ServedAs | undefined): void {
    const { context, link, connection } = this;
    const response = new Response(context, link, connection, request, segment, servedAs);
    while (this.first !== this.unwritten && !this.isUnderWay(this.first!))
      this.first = this.first!.behind;
    this.insert(response);
    this.usedMs = context.nowMs;
    response.grew();
  }

  next(): Response | undefined {
    for (let head = this.unwritten; head; head = this.unwritten = head.behind) {
      if (!head.isCancelled && head.writtenBytes < head.endByte)
        return head.writtenBytes < head.availableBytes ? head : undefined;
    }
    return undefined;
  }

  isWritten(): boolean {
    return !this.next() && !this.unwritten;
  }

  broken(): void {
    this.connection.close();
    this.setup.closed();
    this.unwritten = undefined;
    for (let response = this.first; response; response = response.behind) response.cancel();
  }

  /** A segment that is asked for again goes ahead of later ones that have not begun. */
  private insert(response: Response): void {
    let ahead: Response | undefined;
    let behind = this.first;
    for (let isUnwritten = false; behind; behind = (ahead = behind).behind) {
      isUnwritten ||= behind === this.unwritten;
      const { index, fromByte } = behind.request;
      if (isUnwritten && index > response.request.index && behind.writtenBytes === fromByte) break;
    }
    response.behind = behind;
    if (ahead) ahead.behind = response;
    else this.first = response;
    if (this.unwritten === behind) this.unwritten = response;
  }

  private isUnderWay({ isCancelled, doneMs }: Response): boolean {
    return !isCancelled && doneMs + this.link.returnMs(this.setup.lastMile) >= this.context.nowMs;
  }
}
