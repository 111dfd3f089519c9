import type { NodeContext } from '../runtime/context.js';
import type { Body, Connection, Delays } from '../network/connection.js';
import type { OutboundLink } from '../network/outbound-link.js';
import type { Frame, SegmentRequest } from './messages.js';
import type { Reader, Segment } from './segment.js';

/** Where a cache had a segment from: its store, a fetch that it joined, or a fetch of its own. */
export const SERVED_COUNTERS = {
  hit: 'servedBytes.hit',
  coalesced: 'servedBytes.coalesced',
  miss: 'servedBytes.miss',
};
export type ServedAs = keyof typeof SERVED_COUNTERS;

/** The answer to one request, which its connection takes bytes from as it has room. */
export class Response implements Body, Reader {
  readonly endByte: number;
  writtenBytes: number;
  deliveredBytes: number;
  isCancelled = false;
  askedMs: number;
  /** The next in its connection's queue. */
  behind: Response | undefined;
  /** When its last frame arrives, once that is known. */
  doneMs = Infinity;
  /** For a start's record: how things stood when the whole segment was there to send. */
  private ready: { atMs: number; unsentBytes: number; delays: Delays } | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly link: OutboundLink,
    private readonly connection: Connection,
    readonly request: SegmentRequest,
    /** Let go of once it has been sent. */
    private segment: Segment | undefined,
    private readonly servedAs: ServedAs | undefined,
  ) {
    this.endByte = Math.max(1, segment!.sizeBytes);
    this.writtenBytes = this.deliveredBytes = request.fromByte;
    this.askedMs = context.nowMs;
    segment!.addReader?.(this);
  }

  get availableBytes(): number {
    return this.segment?.isWhole === false ? this.segment.availableBytes : this.endByte;
  }

  get isTraced(): boolean {
    return this.request.trace !== undefined;
  }

  /** An adaptive player tells the wait for the first byte from the transfer. */
  get announcesItself(): boolean {
    return this.link.endsAtViewers && this.context.catalog.data.ladderKbps !== undefined;
  }

  grew(): void {
    if (this.isTraced && this.segment?.isWhole) {
      const unsentBytes = this.endByte - this.writtenBytes;
      this.ready ??= { atMs: this.context.nowMs, unsentBytes, delays: this.connection.delays() };
    }
    this.connection.wake();
  }

  cancel(): void {
    if (this.isCancelled) return;
    this.isCancelled = true;
    this.segment?.removeReader?.(this);
    this.connection.wake();
  }

  deliver(toByte: number, dueMs: number): void {
    const { request, servedAs, deliveredBytes: offsetBytes } = this;
    const segment = this.segment!;
    const { session, video, rendition, index, traffic = 'video' } = request;
    const bytes = Math.min(toByte, segment.sizeBytes) - offsetBytes;
    const data = segment.read(offsetBytes, bytes);
    const { source } = segment;
    const frame: Frame = {
      type: 'frame',
      session,
      video,
      rendition,
      index,
      offsetBytes,
      bytes,
      data,
      source,
    };
    this.deliveredBytes = toByte;
    this.link.deliver(frame, dueMs, traffic);
    if (servedAs) this.context.count(SERVED_COUNTERS[servedAs], bytes);
    if (toByte < this.endByte) return;
    this.doneMs = dueMs;
    this.segment = undefined;
    this.recordHop(dueMs);
  }

  waste(bytes: number): void {
    this.deliveredBytes += bytes;
    this.link.countTraffic(bytes, this.request.traffic ?? 'video');
  }

  /** What is neither distance, nor the bytes' own time, nor slow start, is put down to queues or loss. */
  private recordHop(dueMs: number): void {
    const { context, ready } = this;
    if (!ready) return;
    const delays = this.connection.delays();
    const offeredMs = ready.atMs;
    const endMs = Math.max(offeredMs, dueMs - delays.propagationMs);
    const startMs = Math.max(offeredMs, endMs - ready.unsentBytes / delays.bytesPerMs);
    const slowStartMs = Math.min(
      startMs - offeredMs,
      delays.slowStartMs - ready.delays.slowStartMs,
    );
    const hasRepeated = delays.retransmissions > ready.delays.retransmissions;
    context.record({
      kind: 'hop',
      request: this.request.trace!,
      from: context.name,
      to: this.link.to,
      message: 'frame',
      lost: false,
      ...{ offeredMs, startMs, endMs, dueMs, slowStartMs },
      recoveryMs: hasRepeated ? startMs - offeredMs - slowStartMs : 0,
    });
  }
}
