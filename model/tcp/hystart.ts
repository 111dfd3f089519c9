// HyStart (Ha and Rhee, 2011) with Linux's parameters: leave slow start before the queue overflows.
import type { Ack } from './congestion-control.js';

const LEAST_WINDOW_PACKETS = 16;
/** Acknowledgements this close belong to one train. */
const ACK_GAP_MS = 2;
const SAMPLES_PER_ROUND = 8;
const LEAST_RISE_MS = 4;
const MOST_RISE_MS = 16;

export class HyStart {
  private roundStartMs = 0;
  private lastAckMs = 0;
  private roundMinRttMs = Infinity;
  private samples = 0;

  /** Whether a round's acknowledgements come without a break, or its least delay has risen. */
  isPipeFull(ack: Ack, windowPackets: number, minRttMs: number): boolean {
    const { nowMs, spreadMs } = ack;
    if (ack.startsRound) {
      this.roundStartMs = this.lastAckMs = nowMs - spreadMs;
      this.roundMinRttMs = Infinity;
      this.samples = 0;
    }
    if (nowMs - spreadMs - this.lastAckMs <= ACK_GAP_MS) this.lastAckMs = nowMs;
    if (windowPackets < LEAST_WINDOW_PACKETS) return false;
    this.roundMinRttMs = Math.min(this.roundMinRttMs, ack.rttMs);
    this.samples += Math.ceil(ack.acked / 2);
    const riseMs = Math.min(MOST_RISE_MS, Math.max(LEAST_RISE_MS, minRttMs / 8));
    return (
      this.lastAckMs - this.roundStartMs > minRttMs / 2 ||
      (this.samples > SAMPLES_PER_ROUND && this.roundMinRttMs > minRttMs + riseMs)
    );
  }
}
