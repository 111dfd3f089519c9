import { drawLoss } from '../../model/links/conditions.js';
import { shakeHands } from '../../model/tcp/handshake.js';
import { PacketHop } from '../../model/tcp/packet-hop.js';
import type { PacketPath } from '../../model/tcp/path.js';
import { TcpSender, type Application } from '../../model/tcp/sender.js';
import {
  CONGESTION_CONTROLS,
  handshakeRoundTrips,
  type TcpSettings,
} from '../../model/tcp/settings.js';
import { MSS_BYTES, PACKET_BYTES } from '../../model/tcp/train.js';
import { queueBytesOf } from '../../topology/link-traces.js';
import type { Body, Connection, Delays, LastMile, Source } from './connection.js';
import type { OutboundLink } from './outbound-link.js';

/** For a link of no latency, since rates are reckoned by the round trip. */
const LEAST_RTT_MS = 0.01;

/** The most for a session's first segment, which its start waits for, and for a later one. */
const SHORT_FRAMES = { first: 12, later: 2 };

/** The part of the stream that one body fills. */
interface Span {
  body: Body;
  /** Both in the body's own bytes. */
  toByte: number;
  receivedBytes: number;
  /** How many more of its frames may be short. */
  shortFrames: number;
}

/** The `tcp` transport. Packets stay here: the receiver gets a frame when its last byte is due. */
export class TcpConnection implements Connection, Application {
  private readonly path: PacketPath;
  private sender: TcpSender | undefined;
  private waiting: (() => void)[] | undefined = [];
  private readonly spans: Span[] = [];
  private retransmissions = 0;
  private slowStartMs = 0;
  private lastWriteMs = 0;

  constructor(
    private readonly link: OutboundLink,
    private readonly settings: TcpSettings,
    private readonly source: Source,
    needsHandshake: boolean,
    private readonly lastMile?: LastMile,
  ) {
    const { host, random } = link;
    this.path = {
      hops: lastMile ? [...link.packetHops, this.hopOf(lastMile)] : link.packetHops,
      returnMs: () => link.returnMs(lastMile),
      losesAck: () =>
        drawLoss(link.returnLoss, random) || drawLoss(lastMile?.settings.loss ?? 0, random),
    };
    if (!needsHandshake) {
      this.establish(this.propagationMs() + this.path.returnMs());
      return;
    }
    link.tally.connectionsOpened++;
    const deadlineMs = host.nowMs + link.userTimeoutMs;
    shakeHands(host, this.path, handshakeRoundTrips(settings), {
      established: (rttMs) => this.establish(rttMs),
      isWanted: () => {
        if (host.nowMs > deadlineMs && this.waiting) source.broken();
        if (this.waiting) this.retransmitted(1);
        return this.waiting !== undefined;
      },
    });
  }

  whenOpen(action: () => void): void {
    if (this.sender) action();
    else this.waiting?.push(action);
  }

  wake(): void {
    this.sender?.wake();
  }

  delays(): Delays {
    const wireBytesPerMs = Math.min(...this.path.hops.map((hop) => hop.meanBytesPerMs));
    const { slowStartMs, retransmissions } = this;
    const bytesPerMs = (wireBytesPerMs * MSS_BYTES) / PACKET_BYTES;
    return { propagationMs: this.propagationMs(), bytesPerMs, slowStartMs, retransmissions };
  }

  close(): void {
    this.sender?.close();
    this.waiting = undefined;
  }

  hasData(): boolean {
    return this.source.next() !== undefined;
  }

  write(mostBytes: number): number {
    const body = this.source.next()!;
    const bytes = Math.min(mostBytes, body.availableBytes - body.writtenBytes);
    this.noteSlowStart(body);
    const last = this.spans.at(-1);
    const toByte = body.writtenBytes + bytes;
    if (last?.body === body) last.toByte = toByte;
    else
      this.spans.push({
        body,
        toByte,
        receivedBytes: body.writtenBytes,
        shortFrames: this.shortFramesOf(body),
      });
    body.writtenBytes = toByte;
    return bytes;
  }

  received(bytes: number, atMs: number): void {
    for (let restBytes = bytes; restBytes > 0;) {
      const span = this.spans[0]!;
      const ownBytes = Math.min(restBytes, span.toByte - span.receivedBytes);
      restBytes -= ownBytes;
      span.receivedBytes += ownBytes;
      this.deliverFrames(span, atMs);
      const isOver = span.toByte === span.body.endByte || this.spans.length > 1;
      if (span.receivedBytes === span.toByte && isOver) this.spans.shift();
    }
  }

  retransmitted(packets: number): void {
    this.retransmissions += packets;
    this.link.tally.retransmissions += packets;
  }

  timedOut(): void {
    this.source.broken();
  }

  private establish(measuredMs: number): void {
    const { link, settings, waiting } = this;
    if (!waiting) return;
    const { host, random, userTimeoutMs } = link;
    const { initialWindowPackets } = settings;
    const rttMs = Math.max(LEAST_RTT_MS, measuredMs);
    const setup = { initialWindowPackets, rttMs, nowMs: host.nowMs, random };
    const congestion = CONGESTION_CONTROLS[settings.congestion](setup);
    this.sender = new TcpSender(host, this.path, congestion, this, {
      rttMs,
      userTimeoutMs,
      unpacedPackets: initialWindowPackets,
    });
    for (const action of waiting.splice(0)) action();
  }

  private hopOf({ settings, down }: LastMile): PacketHop {
    const { link } = this;
    const dropped = (packets: number): void => void (link.tally.lastMileDrops += packets);
    return new PacketHop(
      link.host,
      settings,
      queueBytesOf(settings),
      link.random,
      { dropped },
      down,
    );
  }

  private propagationMs(): number {
    return this.link.propagationMs(this.lastMile);
  }

  /** Of the time between two writes in slow start, the part that no queue of others explains. */
  private noteSlowStart(body: Body): void {
    const { congestion, rtt } = this.sender!;
    const { nowMs } = this.link.host;
    if (body.isTraced && congestion.isInSlowStart && this.spans.at(-1)?.body === body) {
      const idleRttMs = this.propagationMs() + this.path.returnMs();
      this.slowStartMs += (nowMs - this.lastWriteMs) * Math.min(1, idleRttMs / rtt.minMs);
    }
    this.lastWriteMs = nowMs;
  }

  /**
   * A real cache passes bytes on as they come, so that its own slow start overlaps its upstream's.
   * Frames to a cache therefore begin short. That at most doubles their number.
   */
  private shortFramesOf({ endByte, writtenBytes, isTraced }: Body): number {
    if (this.link.endsAtViewers) return 0;
    const frames = Math.ceil((endByte - writtenBytes) / this.link.frameBytes);
    return isTraced
      ? Math.min(frames, SHORT_FRAMES.first)
      : Math.min(frames - 1, SHORT_FRAMES.later);
  }

  private deliverFrames(span: Span, atMs: number): void {
    const { body } = span;
    const { frameBytes } = this.link;
    const windowBytes = this.settings.initialWindowPackets * MSS_BYTES;
    if (
      body.announcesItself &&
      body.deliveredBytes === 0 &&
      span.receivedBytes > 0 &&
      !body.isCancelled
    )
      body.deliver(1, atMs);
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
      body.deliver(toByte, atMs);
    }
  }
}
