import { drawLatencyMs, drawLoss } from '../../model/links/conditions.js';
import type { Passage } from '../../model/links/link.js';
import { Transmitter, traceLatencyMs } from '../../model/links/transmitter.js';
import { capacityBytesPerMs } from '../../topology/link-traces.js';
import type { Body, Connection, Delays, LastMile, Source } from './connection.js';
import type { OutboundLink } from './outbound-link.js';

/** A joined frame holds a link for at most this share of the time that its segment takes anyway. */
const JOINED_FRAME_SHARE = 0.002;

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
  private readonly lastHop: Transmitter | undefined;
  /** In order. Those behind a lost one are held until it has been made good. */
  private readonly undelivered: Piece[] = [];
  private readonly lost: Piece[] = [];
  private isWaiting = false;
  private lastDueMs = -Infinity;
  private retransmissions = 0;

  constructor(
    private readonly link: OutboundLink,
    private readonly flow: string,
    private readonly source: Source,
    private readonly lastMile?: LastMile,
  ) {
    this.lastHop =
      lastMile && new Transmitter(link.host, lastMile.settings.bytesPerMs, lastMile.down);
  }

  whenOpen(action: () => void): void {
    action();
  }

  wake(): void {
    if (this.isWaiting) return;
    const piece = this.takeLost() ?? this.takeNew();
    if (!piece) return;
    this.isWaiting = true;
    this.link.offerFrame(this.flow, piece.bytes, (passage, isLost) =>
      this.passed(piece, passage, isLost),
    );
  }

  delays(): Delays {
    const { link, lastMile, retransmissions } = this;
    const lastBytesPerMs = lastMile ? capacityBytesPerMs(lastMile.settings, 'down') : Infinity;
    return {
      propagationMs: link.propagationMs(lastMile),
      bytesPerMs: Math.min(link.meanBytesPerMs, lastBytesPerMs),
      slowStartMs: 0,
      retransmissions,
    };
  }

  close(): void {
    this.undelivered.length = this.lost.length = 0;
  }

  private takeLost(): Piece | undefined {
    let piece = this.lost.shift();
    while (piece?.body.isCancelled) piece = this.lost.shift();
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
    this.undelivered.push(piece);
    return piece;
  }

  /** Frames without bytes are joined where little competes, so that work grows with what changes. */
  private frameBytesOf({ endByte, writtenBytes, announcesItself }: Body): number {
    if (announcesItself && writtenBytes === 0) return 1;
    const { link, lastMile } = this;
    const { frameBytes } = link;
    const { run, catalog, timeouts } = link.host.world.scenario;
    if (endByte <= frameBytes || !run.joinsFrames) return frameBytes;
    // An adaptive player watches its download grow, and may cancel it.
    const isWatched = catalog.ladderKbps !== undefined && link.endsAtViewers;
    if (isWatched || (lastMile && (lastMile.down.trace || lastMile.settings.loss > 0)))
      return frameBytes;
    const { propagationMs, bytesPerMs } = this.delays();
    const hopBytes = link.shareBytes(
      JOINED_FRAME_SHARE * (2 * propagationMs + endByte / bytesPerMs),
    );
    const heardBytes = (bytesPerMs * timeouts.retryMs) / 2;
    return frameBytes * Math.max(1, Math.floor(Math.min(hopBytes, heardBytes) / frameBytes));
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
    if (!isLost) piece.dueMs = dueMs;
    else if (link.conditions.loss >= 1 || lastMile?.settings.loss === 1) this.source.broken();
    else host.at(dueMs + link.returnMs(lastMile), () => this.repeat(piece));
    this.deliverInOrder();
    if (nextMs > passage.endMs) host.at(nextMs, this.goOn);
    else this.goOn();
  }

  private readonly goOn = (): void => {
    this.isWaiting = false;
    this.wake();
  };

  private repeat(piece: Piece): void {
    if (this.undelivered.includes(piece)) this.lost.push(piece);
    this.deliverInOrder();
    this.wake();
  }

  private deliverInOrder(): void {
    const { undelivered } = this;
    for (let piece = undelivered[0]; piece; piece = undelivered[0]) {
      if (piece.dueMs === undefined && !piece.body.isCancelled) return;
      undelivered.shift();
      // Of a cancelled body, what follows a lost piece is of no use.
      if (piece.dueMs === undefined || piece.toByte - piece.bytes > piece.body.deliveredBytes)
        continue;
      this.lastDueMs = Math.max(this.lastDueMs, piece.dueMs);
      piece.body.deliver(piece.toByte, this.lastDueMs);
    }
  }
}
