import { patchedBatches, type Schedule } from './equations.js';

/** When the proxy starts what one request needs. Requests with equal times share the stream. */
export interface Admission {
  prefixAtMs: number;
  /** When the cycle's regular channel, with the whole suffix, is asked for. */
  regularAtMs: number;
  /** When the request joins that channel. What was sent before comes as a patch. */
  joinAtMs: number;
}

/** The open cycle of one asset. */
export class Cycle {
  private openedMs = -Infinity;

  constructor(
    private readonly schedule: Schedule,
    private readonly delayMs: number,
  ) {}

  admit(arrivalMs: number): Admission {
    const { schedule, delayMs } = this;
    const { batchMs, windowMs } = schedule;
    if (arrivalMs >= this.openedMs + windowMs + batchMs) this.openedMs = arrivalMs;
    const { openedMs } = this;
    if (batchMs === 0) return { prefixAtMs: arrivalMs, regularAtMs: openedMs, joinAtMs: arrivalMs };
    const batch = Math.min(patchedBatches(schedule), Math.floor((arrivalMs - openedMs) / batchMs));
    const batchStartMs = openedMs + batch * batchMs;
    const joinAtMs = openedMs + (batch + 1) * batchMs;
    // Slots restart with each batch. One that ran across its end would start too early to be fed.
    const slotEndMs =
      delayMs === 0
        ? arrivalMs
        : batchStartMs + (Math.floor((arrivalMs - batchStartMs) / delayMs) + 1) * delayMs;
    return { prefixAtMs: Math.min(slotEndMs, joinAtMs), regularAtMs: openedMs + batchMs, joinAtMs };
  }
}
