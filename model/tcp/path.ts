import type { PacketHop } from './packet-hop.js';

/** The way of one connection's data, and of its acknowledgements back. */
export interface PacketPath {
  hops: readonly PacketHop[];
  /** Acknowledgements are small, so they meet delay and loss but no queue. */
  returnMs(): number;
  losesAck(): boolean;
}
