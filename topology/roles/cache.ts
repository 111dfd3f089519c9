import * as z from 'zod';
import { policyName } from '../../model/object-cache/own-policy.js';
import { BELADY, OBJECT_POLICY_NAMES } from '../../model/object-cache/policies.js';
import { capacityBytes, oneOf, quantity, section, timeMs, whole } from '../fields.js';
import { DEFAULTS } from '../format-versions.js';
import { formatBytes, formatDuration } from '../format.js';
import { policyField, type PolicySettings } from '../policy-field.js';
import { TIME, orBlocks } from '../units.js';
import { defineRole } from './role-spec.js';

/** What a cache does with its misses. */
export interface RelaySettings {
  /** If false, each miss is a fetch of its own. */
  coalesces?: boolean;
  /** How long after its time an object may still be served (RFC 5861). */
  stale?: { whileRevalidateMs: number; ifErrorMs: number };
  errorTtlMs?: number;
}

export interface CacheSettings extends PolicySettings, RelaySettings {
  capacityBytes: number;
  /** What an object is. */
  unit: 'video' | 'segment';
  ttlMs?: number;
  admitAfter?: number;
  /** How many it fetches ahead of a viewer, and how many of each video's first it always keeps. */
  prefetchSegments?: number;
  pinSegments?: number;
  /** For `belady`: the key of every request that it will get, as an earlier pass has found them. */
  future?: Int32Array;
}

export const cacheRole = defineRole({
  name: 'cache',
  position: 'inner',
  traits: {
    countsBySegment: true,
    carriesMedia: true,
    servesThirdParties: true,
    servesRenditions: true,
    routes: true,
  },
  canFlush: true,
  fields: (scale, version) => ({
    capacity: capacityBytes(scale),
    policy: policyField(OBJECT_POLICY_NAMES).prefault('lru'),
    unit: oneOf(['video', 'segment'])
      .prefault(DEFAULTS[version].unit)
      .describe('What its policy admits and evicts.'),
    ttl: timeMs('1ms').optional().describe('How long after its fetch an object may be served.'),
    stale: section({
      whileRevalidate: timeMs().prefault('0s').describe('It is served while it is fetched anew.'),
      ifError: timeMs().prefault('0s').describe('It is served if that fetch fails.'),
    })
      .optional()
      .describe('How long after its time an object may still be served.'),
    errorTtl: timeMs('0ms', '1d').optional().describe('How long an error is cached.'),
    admitAfter: whole(1, 1e6).prefault(1).describe('The request at which an object is stored.'),
    prefetch: whole(0, 100).optional().describe('How many segments it fetches ahead of a viewer.'),
    pin: quantity(orBlocks(TIME, scale.segmentMs), '0s', '1000000 blocks')
      .optional()
      .describe('How much of the start of every video it keeps, with what a start needs.'),
    coalesce: z
      .boolean({ error: 'Expected true or false.' })
      .prefault(true)
      .describe('Whether misses for one segment share a fetch.'),
  }),
  resolve: (
    { capacity, policy, unit, ttl, stale, errorTtl, admitAfter, prefetch, pin, coalesce },
    scale,
  ): CacheSettings => ({
    policy,
    capacityBytes: capacity,
    unit,
    ttlMs: ttl,
    stale: stale && { whileRevalidateMs: stale.whileRevalidate, ifErrorMs: stale.ifError },
    errorTtlMs: errorTtl,
    admitAfter,
    prefetchSegments: prefetch,
    pinSegments: pin && Math.ceil(pin / scale.segmentMs),
    coalesces: coalesce,
  }),
  check({ settings: { policy, unit, prefetchSegments, pinSegments } }, _scenario, complain) {
    for (const [key, segments] of Object.entries({ prefetch: prefetchSegments, pin: pinSegments }))
      if (segments && unit === 'video')
        complain(
          [key],
          'This works on segments, and the cache holds whole videos. Set "unit: segment".',
        );
    if (prefetchSegments && policy === BELADY)
      complain(
        ['prefetch'],
        'belady must know all requests beforehand, and prefetches depend on what it keeps.',
      );
  },
  traitsOf: ({ unit }) => ({
    decidesByViewing: unit === 'video',
    servesLive: unit === 'segment',
  }),
  describe: ({
    policy,
    capacityBytes: bytes,
    unit,
    ttlMs,
    admitAfter = 1,
    coalesces = true,
    stale,
    errorTtlMs,
    prefetchSegments,
    pinSegments,
  }) =>
    [
      policyName(policy),
      `${formatBytes(bytes)} of ${unit === 'video' ? 'whole objects' : 'segments'}`,
      ttlMs !== undefined && `fresh for ${formatDuration(ttlMs)}`,
      stale?.whileRevalidateMs &&
        `stale for ${formatDuration(stale.whileRevalidateMs)} while it revalidates`,
      stale?.ifErrorMs && `stale for ${formatDuration(stale.ifErrorMs)} after errors`,
      errorTtlMs && `errors kept for ${formatDuration(errorTtlMs)}`,
      admitAfter > 1 && `stored at request ${admitAfter}`,
      prefetchSegments && `prefetches ${prefetchSegments} ahead`,
      pinSegments && `pins each video up to segment ${pinSegments}`,
      !coalesces && 'no coalescing',
    ]
      .filter(Boolean)
      .join(', '),
  objectionTo: (engine, { policy }) =>
    policy === BELADY && engine !== 'replay'
      ? {
          path: ['policy'],
          message: 'belady needs the future, which a node cannot know. Use --engine replay.',
        }
      : undefined,
});
