import type { Transmitter } from '../links/transmitter.js';
import { handshakeRoundTrips, type TcpSettings } from '../tcp/settings.js';
import { MSS_BYTES, PACKET_BYTES } from '../tcp/train.js';

/** Linux's least retransmission timeout. A connection that has idled for longer starts slowly again. */
const LEAST_TIMEOUT_MS = 200;
/** A loss-based sender's mean window is this many packets over the root of the loss (Mathis et al., 1997). */
const MATHIS_PACKETS = 1.22;

export interface EstimatedPath {
  /** The narrowest. */
  hop: Transmitter;
  /** One way. */
  latencyMs(atMs: number): number;
  loss: number;
  tcp: TcpSettings | undefined;
}

/** How long one connection's downloads take, reckoned by round trips and not by packets. */
export class PathEstimate {
  private readonly mostWindowBytes: number;
  private windowBytes = Infinity;
  /** What this round trip may still send, and when it began at the sender. */
  private roomBytes = Infinity;
  private roundMs = 0;
  private latencyMs = 0;
  private doneMs = -Infinity;
  private firstByteMs = 0;
  private stretch = 1;
  /** What is left of another connection's download beside this one. */
  private rivalBytes = 0;

  constructor(private readonly path: EstimatedPath) {
    const isLossBased = path.tcp?.congestion === 'cubic';
    this.mostWindowBytes = isLossBased
      ? (MSS_BYTES * MATHIS_PACKETS) / Math.sqrt(path.loss)
      : Infinity;
  }

  /** Whether a request at this time follows a pause. */
  isIdleAt(atMs: number): boolean {
    return atMs - this.doneMs > LEAST_TIMEOUT_MS;
  }

  /** Gives the time at which the answer's first byte arrives. The rest takes `stretch` times the estimate. */
  request(atMs: number, stretch = 1, rivalBytes = 0): number {
    const { tcp } = this.path;
    const idleMs = atMs - this.doneMs;
    this.latencyMs = this.path.latencyMs(atMs);
    this.roundMs = atMs + this.latencyMs;
    if (tcp) {
      const isNew = idleMs >= tcp.keepAliveMs;
      const restarts = tcp.congestion === 'cubic' && tcp.slowStartAfterIdle && this.isIdleAt(atMs);
      if (isNew) this.roundMs += 2 * this.latencyMs * handshakeRoundTrips(tcp);
      if (isNew || restarts) this.windowBytes = tcp.initialWindowPackets * MSS_BYTES;
    }
    this.roomBytes = this.windowBytes;
    this.stretch = stretch;
    this.rivalBytes = rivalBytes;
    return (this.firstByteMs = this.roundMs + this.latencyMs);
  }

  /** Gives the time at which so many more bytes of the answer have arrived. */
  send(bytes: number): number {
    const { hop, tcp } = this.path;
    const wireShare = tcp ? PACKET_BYTES / MSS_BYTES : 1;
    const roundTripMs = 2 * this.latencyMs;
    const pipeBytes =
      bytes > this.roomBytes
        ? hop.carriedBytes(this.roundMs, this.roundMs + roundTripMs) / wireShare
        : 0;
    let leftBytes = bytes;
    // A window that is smaller than the pipe has left before the next round, and a larger one keeps it full.
    while (leftBytes > this.roomBytes && this.windowBytes < pipeBytes) {
      leftBytes -= this.roomBytes;
      this.rivalBytes = Math.max(0, this.rivalBytes - (pipeBytes - this.windowBytes));
      this.roomBytes = this.windowBytes = Math.min(2 * this.windowBytes, this.mostWindowBytes);
      this.roundMs += roundTripMs;
    }
    // The rival has had the room that those windows left, and now takes half.
    const sharedBytes = Math.min(this.rivalBytes, leftBytes);
    this.rivalBytes -= sharedBytes;
    hop.send(this.roundMs, (leftBytes + sharedBytes) * wireShare);
    this.roomBytes = Math.max(0, this.roomBytes - leftBytes);
    const bodyMs = hop.endMs + this.latencyMs - this.firstByteMs;
    return (this.doneMs = this.firstByteMs + this.stretch * bodyMs);
  }
}
