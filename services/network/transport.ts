import type { Message } from '../runtime/message.js';
import type { Connection, ConnectionSetup, LastMile, Source } from './connection.js';

/** A message that opens a connection stands for its SYN. */
export type Opening = Message & { connectionState?: string };

/** A frame that has reached a node, and has yet to pass a hop that several senders share. */
export interface Arrival {
  flow: string;
  bytes: number;
  isWanted(): boolean;
  passed(): void;
}

/** All that a role can do towards one neighbour. The link beneath, and its faults, stay hidden. */
export interface Transport {
  /** Without one, any connection may be used at once, and is never reset. */
  readonly hasHandshake: boolean;
  /** How long a client keeps an idle connection. With 0 each carries one request. */
  readonly keepAliveMs: number;
  /** How long a connection goes on without an answer. */
  readonly userTimeoutMs: number;
  /** Sends a small message as a connection would: it is repeated if lost, and keeps its order within the flow. */
  sendInOrder(flow: string, message: Opening): void;
  /** Sends one that gets to the link only at `readyMs`, if nothing can happen to it there. Says whether it did. */
  sendAhead(message: Message, readyMs: number): boolean;
  /** Until when a probe is sure to be answered within `roundTripMs`, and so need not be sent. */
  answersUntilMs(roundTripMs: number): number;
  /** How long a connection waits before it repeats a small message that a last mile has lost. */
  repeatAfterMs(message: Opening, tries: number, lastMile: LastMile): number;
  /** Queues a frame that has no connection, and so may be dropped. `traffic` names its purpose. */
  sendFrame(flow: string, frame: Message, traffic: string): void;
  /** Opens a server's end of a connection. */
  accept(source: Source, setup: ConnectionSetup): Connection;
  /** Set where the neighbour's frames come over a link that others use too. */
  readonly ingress: { add(arrival: Arrival): void } | undefined;
}
