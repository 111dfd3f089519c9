import { drawLatencyMs, drawLoss } from '../../model/links/conditions.js';
import type { Passage } from '../../model/links/link.js';
import { Transmitter, traceLatencyMs } from '../../model/links/transmitter.js';
import { capacityBytesPerMs } from '../../topology/link-traces.js';
import type { Body, Connection, ConnectionSetup, Delays, LastMile, Source } from './connection.js';
import type { OutboundLink } from './outbound-link.js';

/** Of the silence after which a receiver asks again, the share for which its bytes may be held back. */
const HELD_SHARE = 0.1;

interface Piece {
  body: Body;
  toByte: number;
  bytes: number;
  /** Unset until it has got through. */
  dueMs: number | undefined;
}

/**
 * The `ideal` transport: no handshake, no window, and a fair share of each link. It has one frame
 * waiting at a time, and sends a lost one again a round trip later.
 */
export class IdealConnection implements Connection {
  private readonly flow: string;
  private readonly lastMile: LastMile | undefined;
  private readonly lastHop: Transmitter | undefined;
  /** While a loss is being made good. Those behind the lost one are held, in order. */
  private recovery: { undelivered: Piece[]; lost: Piece[] } | undefined;
  private isClosed = false;
  private isWaiting = false;
  /** When the last mile can take another frame. */
  private readyMs = -Infinity;
  private lastDueMs = -Infinity;
  private framedMs = -Infinity;
  private retransmissions = 0;

  constructor(
    private readonly link: OutboundLink,
    private readonly source: Source,
    { flow, lastMile }: ConnectionSetup,
  ) {
    this.flow = flow;
    this.lastMile = lastMile;
    this.lastHop =
      lastMile &&
      (lastMile.frameHop ??= new Transmitter(
        link.host,
        lastMile.settings.bytesPerMs,
        lastMile.down,
      ));
  }

  whenOpen(action: () => void): void {
    action();
  }

  wake(): void {
    if (this.isWaiting) return;
    const { host } = this.link;
    if (this.readyMs > host.nowMs) {
      this.isWaiting = this.recovery !== undefined || this.source.next() !== undefined;
      if (this.isWaiting) host.at(this.readyMs, () => this.goOn());
      return;
    }
    const piece = this.takeLost() ?? this.takeNew();
    if (!piece) return;
    this.isWaiting = true;
    this.link.offerFrame(this.flow, piece.bytes, (passage, isLost) =>
      this.passed(piece, passage, isLost),
    );
  }

  delays(): Delays {
    const { link, lastMile, bytesPerMs, retransmissions } = this;
    return {
      propagationMs: link.propagationMs(lastMile),
      bytesPerMs,
      slowStartMs: 0,
      retransmissions,
    };
  }

  returnMs(): number {
    return this.link.returnMs(this.lastMile);
  }

  close(): void {
    this.isClosed = true;
    this.recovery = undefined;
  }

  private get bytesPerMs(): number {
    const { link, lastMile } = this;
    const lastBytesPerMs = lastMile ? capacityBytesPerMs(lastMile.settings, 'down') : Infinity;
    return Math.min(link.meanBytesPerMs, lastBytesPerMs);
  }

  private takeLost(): Piece | undefined {
    const lost = this.recovery?.lost;
    let piece = lost?.shift();
    while (piece?.body.isCancelled) piece = lost?.shift();
    if (!piece) return undefined;
    this.retransmissions++;
    this.link.tally.retransmissions++;
    return piece;
  }

  private takeNew(): Piece | undefined {
    const body = this.source.next();
    if (!body) return undefined;
    const bytes = Math.min(this.frameBytesOf(body), body.availableBytes - body.writtenBytes);
    const piece = { body, toByte: (body.writtenBytes += bytes), bytes, dueMs: undefined };
    this.recovery?.undelivered.push(piece);
    return piece;
  }

  /** Frames without bytes are joined where little competes, so that work grows with what changes. */
  private frameBytesOf({ endByte, writtenBytes }: Body): number {
    const { link, lastMile, lastHop } = this;
    if (link.sendsHeadersFirst && writtenBytes === 0) return 1;
    const { frameBytes, host } = link;
    const restBytes = endByte - writtenBytes;
    const isUneven = lastMile && (lastMile.down.trace !== undefined || lastMile.settings.loss > 0);
    if (restBytes <= frameBytes || !link.mayRunAhead || isUneven) return frameBytes;
    const { bytesPerMs } = this;
    // Its receiver is not to take it for silence, and no fault is to come while it leaves.
    const heardBytes = (bytesPerMs * link.retryMs) / 2;
    const untilFaultMs = link.nextFaultMs - Math.max(host.nowMs, lastHop?.endMs ?? -Infinity);
    const mostBytes = Math.min(link.bursts.spareBytes(), bytesPerMs * untilFaultMs);
    if (restBytes <= Math.min(mostBytes, 1.5 * heardBytes)) return restBytes;
    return frameBytes * Math.max(1, Math.floor(Math.min(mostBytes, heardBytes) / frameBytes));
  }

  private passed(piece: Piece, passage: Passage, isLostOnLink: boolean): void {
    const { link, lastHop, lastMile } = this;
    const { host, random } = link;
    let { dueMs } = passage;
    let isLost = isLostOnLink;
    let nextMs = host.nowMs;
    if (lastHop && lastMile && !isLost) {
      // A trace's rates were measured at the receiver, so its latency lies before them.
      dueMs += traceLatencyMs(lastMile.down, dueMs);
      lastHop.send(dueMs, piece.bytes);
      // The next frame is to reach the last mile while this one is on it, and no sooner.
      nextMs = lastHop.startMs - (dueMs - passage.endMs);
      dueMs = lastHop.endMs + drawLatencyMs(lastMile.settings, random);
      isLost = drawLoss(lastMile.settings.loss, random);
    }
    if (isLost) this.recovery ??= { undelivered: [piece], lost: [] };
    if (!isLost) piece.dueMs = dueMs;
    else if (link.conditions.loss >= 1 || lastMile?.settings.loss === 1) this.source.broken();
    else host.at(dueMs + link.returnMs(lastMile), () => this.repeat(piece));
    if (this.recovery) this.deliverInOrder();
    else this.deliver(piece);
    if (nextMs > passage.endMs) this.readyMs = nextMs;
    this.goOn();
  }

  private goOn(): void {
    this.isWaiting = false;
    this.wake();
  }

  private repeat(piece: Piece): void {
    if (this.recovery?.undelivered.includes(piece)) this.recovery.lost.push(piece);
    this.deliverInOrder();
    this.wake();
  }

  private deliverInOrder(): void {
    const undelivered = this.recovery?.undelivered ?? [];
    for (let piece = undelivered[0]; piece; piece = undelivered[0]) {
      if (piece.dueMs === undefined && !piece.body.isCancelled) return;
      this.deliver(undelivered.shift()!);
    }
    this.recovery = undefined;
  }

  private deliver({ body, toByte, bytes, dueMs }: Piece): void {
    // A repeat may get through after its body was cancelled and written off.
    if (this.isClosed || toByte <= body.deliveredBytes) return;
    // One that waited behind a loss may be overdue.
    this.lastDueMs = Math.max(this.lastDueMs, dueMs ?? -Infinity, this.link.host.nowMs);
    if (body.isCancelled)
      this.link.waste(body, toByte - body.deliveredBytes, dueMs === undefined ? 0 : bytes);
    else if (!this.mayHoldBack(body, toByte)) {
      this.framedMs = this.lastDueMs;
      this.link.deliver(body, toByte, this.lastDueMs);
    }
  }

  /** A viewer has no use for part of a segment, so bytes that more will follow can share their frame. */
  private mayHoldBack(body: Body, toByte: number): boolean {
    const { link, lastDueMs } = this;
    const heldMs = HELD_SHARE * link.retryMs;
    return (
      link.endsAtViewers &&
      link.mayRunAhead &&
      !this.lastMile &&
      body.deliveredBytes > 0 &&
      toByte < body.availableBytes &&
      lastDueMs < this.framedMs + heldMs &&
      lastDueMs + heldMs < link.nextFaultMs
    );
  }
}
