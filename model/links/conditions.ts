import type { Random } from '../random.js';

/** What one direction of a link is like at the moment. */
export interface LinkConditions {
  latencyMs: number;
  /** Each packet's latency varies uniformly by up to this much either way. */
  jitterMs: number;
  bytesPerMs: number;
  /** The chance that a packet is lost; 1 is a cut. */
  loss: number;
}

export function drawLatencyMs({ latencyMs, jitterMs }: LinkConditions, random: Random): number {
  return jitterMs > 0 ? Math.max(0, latencyMs + (2 * random.fraction() - 1) * jitterMs) : latencyMs;
}

export function drawLoss(loss: number, random: Random): boolean {
  return loss >= 1 || (loss > 0 && random.fraction() < loss);
}
