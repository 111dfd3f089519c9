import type { Scheduler } from '../../model/agenda.js';
import type { Body } from './connection.js';
import type { OutboundLink } from './outbound-link.js';

/** The most for one body. */
const SHORT_FRAMES = 12;
/** Of the silence after which a receiver asks again, the share for which its bytes may go unreported. */
const UNREPORTED_SHARE = 0.8;

/** The part of the stream that one body fills. */
interface Span {
  body: Body;
  /** Both in the body's own bytes. */
  toByte: number;
  receivedBytes: number;
  /** How many more of its frames may be short. */
  shortFrames: number;
  /** When the latest of its bytes come, and when its latest frame does. */
  receivedMs: number;
  framedMs: number;
}

/** Cuts what a TCP connection's receiver gets into frames, each due with its last byte. */
export class Framer {
  private readonly spans: Span[] = [];

  /** `clock` is the connection's, which may be ahead of the node's. */
  constructor(
    private readonly link: OutboundLink,
    private readonly clock: Scheduler,
    private readonly initialWindowBytes: number,
  ) {}

  /** The earliest and the latest body of which some is on its way. */
  get first(): Body | undefined {
    return this.spans[0]?.body;
  }

  get last(): Body | undefined {
    return this.spans.at(-1)?.body;
  }

  /** Takes the body's next bytes into the stream. */
  write(body: Body, bytes: number): void {
    const last = this.spans.at(-1);
    const toByte = body.writtenBytes + bytes;
    if (last?.body === body) last.toByte = toByte;
    else {
      const shortFrames = this.shortFramesOf(body);
      this.spans.push({
        body,
        toByte,
        receivedBytes: body.writtenBytes,
        shortFrames,
        receivedMs: -Infinity,
        framedMs: -Infinity,
      });
    }
    body.writtenBytes = toByte;
  }

  received(bytes: number, firstMs: number, lastMs: number): void {
    for (let restBytes = bytes; restBytes > 0;) {
      const span = this.spans[0]!;
      const ownBytes = Math.min(restBytes, span.toByte - span.receivedBytes);
      restBytes -= ownBytes;
      this.receive(span, ownBytes, firstMs, lastMs);
      const isOver = span.toByte === span.body.endByte || this.spans.length > 1;
      if (span.receivedBytes === span.toByte && isOver) this.spans.shift();
    }
  }

  /** Passes on what it has held back while ahead, if that has come by this time. */
  flushUpTo(timeMs: number): void {
    const [span] = this.spans;
    const isHeld = span && span.receivedBytes - span.body.deliveredBytes >= this.link.frameBytes;
    if (isHeld && span.receivedMs < timeMs) this.deliverReceived(span);
  }

  /**
   * A real cache passes bytes on as they come, so that its own slow start overlaps its upstream's.
   * Frames to a cache therefore begin short. That at most doubles their number.
   */
  private shortFramesOf({ endByte, writtenBytes }: Body): number {
    const frames = Math.ceil((endByte - writtenBytes) / this.link.frameBytes);
    return this.link.endsAtViewers ? 0 : Math.min(frames, SHORT_FRAMES);
  }

  private receive(span: Span, bytes: number, firstMs: number, lastMs: number): void {
    const { body } = span;
    const { host, retryMs, conditions } = this.link;
    const isAhead = this.clock.nowMs > host.nowMs;
    if (this.link.sendsHeadersFirst && body.deliveredBytes === 0 && !body.isCancelled) {
      // On a slow link a train is settled only as its end nears.
      span.framedMs = Math.min(lastMs, Math.max(firstMs, host.nowMs + conditions.latencyMs));
      this.link.deliver(body, 1, span.framedMs);
    }
    // Ahead of time, a frame is needed only to keep its receiver from asking again.
    if (isAhead && lastMs - span.framedMs > UNREPORTED_SHARE * retryMs) this.deliverReceived(span);
    span.receivedBytes += bytes;
    if (body.isCancelled) this.link.waste(body, span.receivedBytes - body.deliveredBytes);
    span.receivedMs = lastMs;
    if (!isAhead) this.deliverFrames(span);
    else if (span.receivedBytes === body.endByte) this.deliverReceived(span);
  }

  private deliverReceived(span: Span): void {
    const { body, receivedBytes, receivedMs } = span;
    if (body.isCancelled || receivedBytes <= body.deliveredBytes) return;
    const { host, conditions } = this.link;
    span.framedMs = Math.max(receivedMs, host.nowMs + conditions.latencyMs);
    this.link.deliver(body, receivedBytes, span.framedMs);
  }

  private deliverFrames(span: Span): void {
    const { body } = span;
    const { frameBytes, joinsFrames } = this.link;
    const windowBytes = this.initialWindowBytes;
    while (!body.isCancelled && body.deliveredBytes < body.endByte) {
      // The first is one initial window, and the rest grow to full size as they run out.
      const windows =
        body.deliveredBytes === 0
          ? 1
          : Math.floor(frameBytes / windowBytes / span.shortFrames) || 1;
      const bytes = span.shortFrames > 0 ? Math.min(frameBytes, windows * windowBytes) : frameBytes;
      const toByte = Math.min(body.endByte, body.deliveredBytes + bytes);
      if (toByte > span.receivedBytes) return;
      span.shortFrames--;
      span.framedMs = span.receivedMs;
      this.link.deliver(body, joinsFrames ? span.receivedBytes : toByte, span.receivedMs);
    }
  }
}
