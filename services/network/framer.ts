import { NOTICE_MS } from '../../model/links/transmitter.js';
import type { Body } from './connection.js';
import type { OutboundLink } from './outbound-link.js';
import type { Shortcut } from './shortcut.js';

/** The most for one body. */
const SHORT_FRAMES = 12;
/** Of the silence after which a receiver asks again, the share for which its bytes may go unreported. */
const UNREPORTED_SHARE = 0.8;
/** For a viewer who watches a download grow. Rules act on half a second of it at the least. */
const WATCHED_FRAME_MS = 250;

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

  constructor(
    private readonly link: OutboundLink,
    private readonly initialWindowBytes: number,
    private readonly shortcut: Shortcut | undefined,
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

  /** What was held back of a body that has been cancelled will make no frame. */
  dropCancelled(): void {
    const span = this.spans[0];
    if (span?.body.isCancelled && span.receivedBytes > span.body.deliveredBytes)
      this.link.waste(span.body, span.receivedBytes - span.body.deliveredBytes);
  }

  /**
   * On a shortcut: passes on what it has held back, if that is needed by now. Gives the soonest time
   * at which another frame can be, since bytes leave no faster than the last mile carries them.
   */
  flush(): number {
    const span = this.spans[0];
    if (!span) return Infinity;
    const { body } = span;
    const { host, conditions, frameBytes, sendsHeadersFirst } = this.link;
    const { hop, isLagging } = this.shortcut!;
    if (body.isCancelled || (sendsHeadersFirst && body.deliveredBytes === 0)) return -Infinity;
    const silenceMs = this.silenceMsOf(body) - conditions.latencyMs;
    if (!isLagging || host.nowMs + NOTICE_MS >= span.framedMs + silenceMs) this.deliverHeld(span);
    const heldBytes = span.receivedBytes - body.deliveredBytes;
    return Math.min(
      hop.endMsAfter(body.endByte - body.writtenBytes),
      Math.max(hop.endMsAfter(Math.max(0, frameBytes - heldBytes)), span.framedMs + silenceMs),
    );
  }

  /** How long after one frame its receiver needs the next, so as not to ask again or misjudge the rate. */
  private silenceMsOf({ isStart }: Body): number {
    const { retryMs, isWatched } = this.link;
    return Math.min(
      UNREPORTED_SHARE * retryMs,
      !isWatched ? Infinity : isStart ? 0 : WATCHED_FRAME_MS,
    );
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
    const { host, conditions } = this.link;
    const isLagging = this.shortcut?.isLagging === true;
    if (this.link.sendsHeadersFirst && body.deliveredBytes === 0 && !body.isCancelled) {
      // On a slow link a train is settled only as its end nears.
      span.framedMs = Math.min(lastMs, Math.max(firstMs, host.nowMs + conditions.latencyMs));
      this.link.deliver(body, 1, span.framedMs);
    }
    if (isLagging && lastMs - span.framedMs > this.silenceMsOf(body)) this.deliverHeld(span);
    span.receivedBytes += bytes;
    if (body.isCancelled) this.link.waste(body, span.receivedBytes - body.deliveredBytes);
    span.receivedMs = lastMs;
    if (!isLagging) this.deliverFrames(span);
    else if (span.receivedBytes === body.endByte) this.deliverReceived(span);
  }

  private deliverHeld(span: Span): void {
    if (span.receivedBytes - span.body.deliveredBytes >= this.link.frameBytes)
      this.deliverReceived(span);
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
