// The keys for retries, which players and caches share.
import { decimal, share, timeMs, whole } from './fields.js';

export const backoffFields = {
  retries: whole(0, 10_000).optional().describe('After errors, and after timeouts.'),
  retryDelay: timeMs('0ms', '1h').optional().describe('Before the first retry.'),
  backoff: decimal(1, 100).optional().describe('Each delay is so many times the one before.'),
  maxRetryDelay: timeMs('0ms', '1h').optional(),
  jitter: share().optional().describe('Of each delay, either way.'),
};
