import type { Random } from '../random.js';

/** What the acknowledgements of one train have told a sender. Amounts are in packets. */
export interface Ack {
  nowMs: number;
  acked: number;
  lost: number;
  /** After those have been taken off. */
  inFlight: number;
  /** Whether the receiver now has more of the stream without a gap. */
  hasAdvanced: boolean;
  rttMs: number;
  /** For how long the train's own acknowledgements kept coming. */
  spreadMs: number;
  /** It is for the first packet that was sent after the round before began. */
  startsRound: boolean;
  /** Whether the window held the sender back in this round, and the most that was in flight. */
  wasWindowLimited: boolean;
  peakInFlight: number;
  /** A sample of the delivery rate. */
  packetsPerMs: number;
  /** The sender ran out of data while the sample was taken. */
  isAppLimited: boolean;
}

/** Decides how much may be in flight, and how fast it may leave. */
export interface CongestionControl {
  readonly windowPackets: number;
  /** Infinity if it does not pace. */
  readonly pacingPacketsPerMs: number;
  readonly isInSlowStart: boolean;
  /** Whether it is looking at the timing of single acknowledgements, and so needs short trains. */
  readonly timesAcks: boolean;
  onAck(ack: Ack): void;
  /** Fast recovery begins. The `onAck` that showed the loss follows. */
  onLoss(): void;
  /** All that was in flight at the loss or the timeout has been acknowledged. */
  onRecovered(): void;
  onTimeout(): void;
  /** There is data again, after a time with none in flight. */
  onRestart(idleMs: number, rtoMs: number): void;
}

export interface CongestionSetup {
  initialWindowPackets: number;
  slowStartAfterIdle: boolean;
  /** As the handshake measured it. */
  rttMs: number;
  nowMs: number;
  random: Random;
}
