// What the two transports have in common: a connection sends what its source has, when it has room.
import type { Scheduler } from '../../model/agenda.js';
import type { Transmitter, TransmitterOptions } from '../../model/links/transmitter.js';
import type { PacketHop } from '../../model/tcp/packet-hop.js';
import type { LinkSettings } from '../../topology/scenario.js';
import type { Message } from '../runtime/message.js';

/** One viewer's last mile, as the last hop of the connections to it. */
export interface LastMile {
  settings: LinkSettings;
  down: TransmitterOptions;
  /** What the connections that are given this object send over, on each transport. The first makes it. */
  packetHop?: PacketHop;
  frameHop?: Transmitter;
  shortcut?: Scheduler;
}

/** Something to send, such as a segment. Its bytes count from its start. */
export interface Body {
  /** At least 1, so that an empty body too takes a packet. */
  readonly endByte: number;
  /** How much its sender has so far. */
  readonly availableBytes: number;
  /** How far the connection has taken it, and how far it has passed it on as frames. */
  writtenBytes: number;
  deliveredBytes: number;
  readonly isCancelled: boolean;
  /** Whether a viewer's start waits for it. */
  readonly isStart: boolean;
  /** The purpose under which links count it. */
  readonly traffic: string;
  /** Gives the next bytes, up to `toByte`, as a frame that is due at `dueMs`. */
  frameUpTo(toByte: number, dueMs: number): Message;
  /** For bytes that became no frame, since it was cancelled. Some may have crossed the link in vain. */
  discard(bytes: number, crossedBytes: number): void;
}

/** A connection's bodies, in the order in which they are needed. */
export interface Source {
  /** The body whose turn it is, if it has bytes that are not yet written. */
  next(): Body | undefined;
  /** Whether all that has been asked for is written. */
  isWritten(): boolean;
  /** The connection has lost its peer. */
  broken(): void;
}

export interface ConnectionSetup {
  /** Its name in the link's queues. */
  flow: string;
  /** If not, it has had its handshake. */
  isNew: boolean;
  lastMile: LastMile | undefined;
}

/** What a connection can say of the time that a body took. */
export interface Delays {
  propagationMs: number;
  /** The rate of the path's narrowest hop. */
  bytesPerMs: number;
  /** Since the connection began. */
  slowStartMs: number;
  retransmissions: number;
}

/** The sending end of a connection. It is reliable, and keeps its bytes in order. */
export interface Connection {
  /** Runs the action once the handshake is over. */
  whenOpen(action: () => void): void;
  /** To be called before the source changes, by a connection that may be behind the node's clock. */
  catchUp?(): void;
  /** The source may have more to send. */
  wake(): void;
  delays(): Delays;
  /** How long a message from the receiver takes. */
  returnMs(): number;
  close(): void;
}
