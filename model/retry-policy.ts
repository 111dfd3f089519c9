import type { Random } from './random.js';

/** The waits between the tries of one fetch. */
export interface Backoff {
  retries: number;
  /** Before the first retry. Each later wait is `factor` times the one before, up to the most. */
  delayMs: number;
  factor: number;
  maxDelayMs: number;
  /** A wait is drawn from up to this share above or below. */
  jitter: number;
}

/** A try has failed after so long without a first byte, without a further one, or in all. */
export interface Timeouts {
  firstByteMs: number;
  silenceMs: number;
  totalMs: number;
}

/** When a fetch has failed, and what is done then. Viewers, players, gateways and caches each have one. */
export interface RetryPolicy extends Timeouts {
  afterTimeout: Backoff;
  afterError: Backoff;
  /**
   * Its repeats stand for those by which TCP carries one request through a cut, so a server takes
   * them for no new request.
   */
  standsForTcp?: boolean;
}

/** The wait before the retry that follows so many failures, or nothing if there is to be none. */
export function retryDelayMs(
  backoff: Backoff,
  failures: number,
  random?: Random,
): number | undefined {
  const { retries, delayMs, factor, maxDelayMs, jitter } = backoff;
  if (failures > retries) return undefined;
  const spread = jitter > 0 && random ? jitter * (2 * random.fraction() - 1) : 0;
  return Math.min(maxDelayMs, delayMs && delayMs * factor ** (failures - 1)) * (1 + spread);
}

/** Asks again every `retryMs`, as the papers assume. */
export function steadyRetries(retryMs: number): RetryPolicy {
  const afterError = {
    retries: Infinity,
    delayMs: retryMs,
    factor: 1,
    maxDelayMs: retryMs,
    jitter: 0,
  };
  const afterTimeout = { ...afterError, delayMs: 0 };
  return { firstByteMs: retryMs, silenceMs: retryMs, totalMs: Infinity, afterTimeout, afterError };
}
