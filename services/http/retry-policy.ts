/** The waits between the tries of one fetch. */
export interface Backoff {
  retries: number;
  /** Before the first retry. Each later wait is `factor` times the one before, up to the most. */
  delayMs: number;
  factor: number;
  maxDelayMs: number;
}

/** When a fetch has failed, and what is done then. Viewers, gateways and caches each have one. */
export interface RetryPolicy {
  /** A try has failed after this much silence. */
  timeoutMs: number;
  afterTimeout: Backoff;
  afterError: Backoff;
  /** An error with a lower status is final. */
  leastRetriedStatus: number;
}

/** The wait before the retry that follows so many failures, or nothing if there is to be none. */
export function retryDelayMs(backoff: Backoff, failures: number): number | undefined {
  const { retries, delayMs, factor, maxDelayMs } = backoff;
  return failures > retries ? undefined : Math.min(maxDelayMs, delayMs * factor ** (failures - 1));
}

/** Asks again every `retryMs`, as the papers assume. */
export function steadyRetries(retryMs: number, leastRetriedStatus: number): RetryPolicy {
  const afterError = { retries: Infinity, delayMs: retryMs, factor: 1, maxDelayMs: retryMs };
  const afterTimeout = { ...afterError, delayMs: 0 };
  return { timeoutMs: retryMs, afterTimeout, afterError, leastRetriedStatus };
}
