import type { Connection, ConnectionSetup, Source } from '../network/connection.js';
import type { Transport } from '../network/transport.js';
import type { NodeContext } from '../runtime/context.js';
import type { Exchange } from './exchange.js';
import type { Pipeline } from './pipeline.js';

/** A server's end of one connection. Its responses leave one after another, in the order of need. */
export class ResponseQueue implements Source {
  connection: Connection;
  /** Its client is to be told so, if it uses it again. */
  isClosed = false;
  /** The last exchange that brought a viewing, so that its repeat counts for nothing. */
  viewingId: number | undefined;
  /** A list in the order of sending. Those before `unwritten` only have to arrive. */
  private first: Exchange | undefined;
  private unwritten: Exchange | undefined;
  private usedMs: number;

  constructor(
    private readonly context: NodeContext,
    private readonly transport: Transport,
    readonly setup: ConnectionSetup,
  ) {
    this.usedMs = context.nowMs;
    this.connection = transport.accept(this, setup);
  }

  /** A server keeps a connection a little longer than its client does, so that none is reset in vain. */
  get isExpired(): boolean {
    if (!this.isWritten()) return false;
    const { keepAliveMs, userTimeoutMs } = this.transport;
    let sinceMs = this.usedMs;
    for (let exchange = this.first; exchange; exchange = exchange.behind)
      if (!exchange.isCancelled) sinceMs = Math.max(sinceMs, exchange.doneMs);
    return this.isClosed || sinceMs + keepAliveMs + userTimeoutMs < this.context.nowMs;
  }

  /** The exchange of this id, unless the client had all of it before it sent its message. */
  find(id: number): Exchange | undefined {
    for (let exchange = this.first; exchange; exchange = exchange.behind)
      if (exchange.request.id === id && this.isUnderWay(exchange)) return exchange;
    return undefined;
  }

  /** A cancel can be lost, and a request that is never answered would then hold up all behind it. */
  cancelHung(askedBeforeMs: number): void {
    for (let exchange = this.unwritten; exchange; exchange = exchange.behind)
      if (exchange.isHung && exchange.askedMs < askedBeforeMs) exchange.cancel();
  }

  lastUnanswered(): Exchange | undefined {
    let last: Exchange | undefined;
    for (let exchange = this.first; exchange; exchange = exchange.behind)
      if (!exchange.isRecorded && !exchange.isCancelled) last = exchange;
    return last;
  }

  /** A segment that is asked for again goes ahead of later ones that have not begun. */
  add(exchange: Exchange): void {
    this.connection.catchUp?.();
    while (this.first !== this.unwritten && this.first!.isRecorded && !this.isUnderWay(this.first!))
      this.first = this.first!.behind;
    let ahead: Exchange | undefined;
    let behind = this.first;
    for (let isUnwritten = false; behind; behind = (ahead = behind).behind) {
      isUnwritten ||= behind === this.unwritten;
      const { object, fromByte } = behind.request;
      const isLater = object.index > exchange.request.object.index;
      if (isUnwritten && isLater && behind.writtenBytes === fromByte) break;
    }
    exchange.behind = behind;
    if (ahead) ahead.behind = exchange;
    else this.first = exchange;
    if (this.unwritten === behind) this.unwritten = exchange;
    this.usedMs = this.context.nowMs;
  }

  /** The one on which a response that is still wanted waits. */
  pipelineInUse(): Pipeline | undefined {
    for (let exchange = this.unwritten; exchange; exchange = exchange.behind)
      if (!exchange.isCancelled && exchange.pipeline?.fetches.length) return exchange.pipeline;
    return undefined;
  }

  next(): Exchange | undefined {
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
    this.close();
    if (this.transport.hasHandshake) return;
    this.connection = this.transport.accept(this, this.setup);
    this.isClosed = false;
  }

  close(): void {
    this.connection.close();
    this.isClosed = true;
    this.unwritten = undefined;
    for (let exchange = this.first; exchange; exchange = exchange.behind) exchange.cancel();
    this.recordAll();
    this.first = undefined;
  }

  recordAll(): void {
    for (let exchange = this.first; exchange; exchange = exchange.behind) exchange.log();
  }

  private isUnderWay({ isCancelled, doneMs }: Exchange): boolean {
    return !isCancelled && doneMs + this.connection.returnMs() >= this.context.nowMs;
  }
}
