import { Arc } from './arc.js';
import { Fifo } from './fifo.js';
import { Gdsf } from './gdsf.js';
import { Lfu } from './lfu.js';
import { Lookahead } from './lookahead/lookahead.js';
import { Lru } from './lru.js';
import { OWN_POLICY } from './own-policy.js';
import type { PolicyFactory } from './policy.js';
import { S3Fifo } from './s3fifo.js';
import { Sieve } from './sieve.js';

/** The built-in policies that decide from the past alone. */
export const objectPolicies = {
  lru: (cache) => new Lru(cache),
  fifo: (cache) => new Fifo(cache),
  lfu: (cache) => new Lfu(cache),
  gdsf: (cache) => new Gdsf(cache),
  sieve: (cache) => new Sieve(cache),
  s3fifo: (cache) => new S3Fifo(cache),
  arc: (cache) => new Arc(cache),
  lookahead: (cache) => new Lookahead(cache),
} satisfies Record<string, PolicyFactory>;

/** It must be told the future, so it has no place among the others. */
export const BELADY = 'belady';

export const OBJECT_POLICY_NAMES = [...Object.keys(objectPolicies), BELADY];

/** Whether it is worth finding out what objects are, and who asks, before a policy has been made. */
export function mayKnowVideo(policy: string): boolean {
  return policy === 'lookahead' || OWN_POLICY.test(policy);
}
