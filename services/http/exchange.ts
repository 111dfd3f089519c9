import type { Viewing } from '../../model/workload/arrivals.js';
import type { Body, Connection, Delays } from '../network/connection.js';
import type { NodeContext } from '../runtime/context.js';
import { beginRecord, type ExchangeRecord } from '../runtime/exchange-record.js';
import { noContent, type Content, type Reader } from './content.js';
import { STATUS, isHit, type Frame, type Request } from './messages.js';
import type { Pipeline } from './pipeline.js';

/** A client that lets this many of its own repeats go by has left, and its cancel was lost. */
const REPEATS_UNTIL_GONE = 3;

/** A client that waits in silence, and last asked before this, is gone. */
export function goneBeforeMs({ nowMs, world }: NodeContext): number {
  return nowMs - REPEATS_UNTIL_GONE * world.scenario.timeouts.retryMs;
}

/** A server's side of one request and its response. Its connection takes bytes as it has room. */
export class Exchange implements Body, Reader {
  endByte = Infinity;
  /** Of its content, as its connection has last been told. */
  availableBytes = 0;
  writtenBytes: number;
  deliveredBytes: number;
  isCancelled = false;
  isRecorded = false;
  /** A fault has kept it from the role. */
  isHung = false;
  askedMs: number;
  /** When its last frame arrives, once that is known. */
  doneMs = Infinity;
  /** The next in its connection's queue. */
  behind: Exchange | undefined;
  /** The viewing that came with it, until the role has dealt with that. */
  viewing: Viewing | undefined;
  /** Filled in as it goes, by the role too. */
  readonly record: ExchangeRecord;
  /** The one in which a cache fetches what it needs. */
  pipeline: Pipeline | undefined;
  /** Let go of once it has been sent. */
  private content: Content | undefined;
  /** For a start's record: how things stood when the whole object was there to send. */
  private ready: { atMs: number; unsentBytes: number; delays: Delays } | undefined;

  /** `client` is the node that gets the response. */
  constructor(
    private readonly context: NodeContext,
    readonly queue: { readonly connection: Connection; pipelineInUse(): Pipeline | undefined },
    readonly request: Request,
    client: string,
  ) {
    this.writtenBytes = this.deliveredBytes = request.fromByte;
    this.askedMs = context.nowMs;
    this.record = beginRecord(request, client, context.nowMs);
  }

  get isStart(): boolean {
    return this.request.isStart === true;
  }

  get traffic(): string {
    return this.request.traffic ?? 'video';
  }

  respond(content: Content, cache = this.record.cache): void {
    this.queue.connection.catchUp?.();
    this.content = content;
    this.record.cache = cache;
    // A response without a body still takes a packet.
    this.endByte = Math.max(this.request.fromByte + 1, content.sizeBytes);
    content.addReader?.(this);
    this.grew();
  }

  /** Answers with the stale copy, or the status alone. A response that has begun can only break off. */
  fail(status: number, stale?: Content): void {
    const { content } = this;
    this.queue.connection.catchUp?.();
    if (this.writtenBytes > this.request.fromByte) this.cancel();
    else {
      this.respond(stale ?? noContent(status), stale && 'stale');
      content?.removeReader?.(this);
    }
  }

  grew(): void {
    const { connection } = this.queue;
    connection.catchUp?.();
    const { content } = this;
    this.availableBytes = content?.isWhole ? this.endByte : (content?.availableBytes ?? 0);
    if (this.isStart && content?.isWhole) {
      const unsentBytes = this.endByte - this.writtenBytes;
      this.ready ??= { atMs: this.context.nowMs, unsentBytes, delays: connection.delays() };
    }
    connection.wake();
  }

  /** `status` is for the record of one that has not begun. */
  cancel(status = STATUS.clientLeft): void {
    this.queue.connection.catchUp?.();
    if (this.isCancelled) return;
    this.isCancelled = true;
    this.record.status ??= status;
    this.content?.removeReader?.(this);
    if (this.deliveredBytes === this.writtenBytes) this.log();
    this.queue.connection.wake();
  }

  frameUpTo(toByte: number, dueMs: number): Frame {
    const { record, deliveredBytes: offsetBytes } = this;
    const { id, object } = this.request;
    const content = this.content!;
    const { status, source, expiresMs } = content;
    const bytes = Math.max(0, Math.min(toByte, content.sizeBytes) - offsetBytes);
    const data = content.read(offsetBytes, bytes);
    const cache = isHit(record.cache) ? record.cache! : content.cache;
    record.status = status;
    this.deliveredBytes = toByte;
    record.bytes += bytes;
    if (toByte >= this.endByte) this.finish(dueMs);
    return {
      type: 'frame',
      id,
      object,
      status,
      cache,
      source,
      expiresMs,
      offsetBytes,
      bytes,
      data,
    };
  }

  discard(bytes: number, crossedBytes: number): void {
    this.deliveredBytes += bytes;
    this.record.bytes += crossedBytes;
    if (this.deliveredBytes === this.writtenBytes) this.log();
  }

  /** Once, when no more of it will cross the link. */
  log(endMs = this.context.nowMs): void {
    if (this.isRecorded) return;
    this.isRecorded = true;
    this.record.durationMs = endMs - this.record.atMs;
    this.context.record(this.record);
  }

  /** Of a start's wait, what is neither distance, nor the bytes' own time, nor slow start, is put down to queues or loss. */
  private finish(dueMs: number): void {
    const { context, ready } = this;
    this.doneMs = dueMs;
    this.content = undefined;
    this.log(dueMs);
    if (!ready) return;
    const delays = this.queue.connection.delays();
    const offeredMs = ready.atMs;
    const endMs = Math.max(offeredMs, dueMs - delays.propagationMs);
    const startMs = Math.max(offeredMs, endMs - ready.unsentBytes / delays.bytesPerMs);
    const waitMs = startMs - offeredMs;
    const slowStartMs = Math.min(waitMs, delays.slowStartMs - ready.delays.slowStartMs);
    const hasRepeated = delays.retransmissions > ready.delays.retransmissions;
    const recoveryMs = hasRepeated ? waitMs - slowStartMs : 0;
    const { session: request, client: to, status } = this.record;
    const message = status === STATUS.ok ? 'frame' : `status ${status!}`;
    const times = { offeredMs, startMs, endMs, dueMs, slowStartMs, recoveryMs };
    context.record({
      kind: 'hop',
      request,
      from: context.name,
      to,
      message,
      lost: false,
      ...times,
    });
  }
}
