import type { DataTrain } from './data-train.js';
import type { Stage } from './train.js';

/** The way of one connection's data, and of its acknowledgements back. */
export interface PacketPath {
  readonly hops: readonly Stage[];
  /** Trains are used again, since those in flight would outlive the young generation of the heap. */
  readonly spareTrains: DataTrain[];
  /** The least of any hop, both on the wire. */
  readonly bytesPerMs: number;
  readonly queueLimitBytes: number;
  /** Acknowledgements are small, so they meet delay and loss but no queue. */
  returnMs(): number;
  losesAck(): boolean;
  /** How much may go as one train because nothing competes with it, which is 0 if anything does. */
  spareBytes(): number;
  /** Whether its bottleneck is the connection's own and has a steady rate, so that long trains can be timed exactly. */
  allowsLongTrains(): boolean;
}
