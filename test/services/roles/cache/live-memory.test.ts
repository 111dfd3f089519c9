import { expect, test } from 'vitest';
import { Catalog } from '../../../../model/catalog.js';
import { ObjectCache } from '../../../../model/object-cache/object-cache.js';
import { objectPolicies } from '../../../../model/object-cache/policies.js';
import { Random } from '../../../../model/random.js';
import { CacheDecisions } from '../../../../services/roles/cache/cache-decisions.js';
import { SegmentStore } from '../../../../services/http/segment-store.js';
import { prepare } from '../../../support/scenarios.js';

const [SEGMENT_MS, SEGMENT_BYTES, CAPACITY_BYTES] = [20_000, 2_500_000, 100e6];
const CHANNEL = { video: 0, rendition: 0 };
const { world } = await prepare(
  {
    version: 2,
    catalog: { channels: 1, block: `${SEGMENT_MS}ms`, bitrate: '1Mbps' },
    nodes: {
      origin: { role: 'origin' },
      city: { role: 'community', parent: 'origin', arrivals: '1/h', watch: '1min' },
    },
    run: { duration: '100d' },
  },
  'replay',
);
const catalog = new Catalog(world.catalog);
const context = { world, catalog, count() {} };

/** The entries of all arrays, maps and sets that can be reached from a value. */
function entriesIn(value, seen = new Set([context, catalog])) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return 0;
  seen.add(value);
  if (ArrayBuffer.isView(value)) return value.length;
  const parts = value instanceof Map || value instanceof Set ? value : Object.values(value);
  return [...parts].reduce((total, part) => total + 1 + entriesIn(part, seen), 0);
}

/** A cache that stores what it admits, with a way to reach its policy's own arrays. */
function cacheOf(policy, more = {}) {
  const store = new SegmentStore(context);
  const policies = [];
  const create = (cache) => policies[policies.push(objectPolicies[policy](cache)) - 1];
  const decisions = new CacheDecisions(
    { ...context, evaluate: () => create },
    { policy, policyCode: '', unit: 'segment', capacityBytes: CAPACITY_BYTES, ...more },
    (object) => store.remove(object, object.from, object.to),
  );
  const request = (index, newest) => {
    const isHit = decisions.request(CHANNEL, index, newest * SEGMENT_MS);
    if (decisions.holds(CHANNEL, index)) store.add(CHANNEL, index, index + 1);
    return isHit;
  };
  const entries = () => entriesIn([decisions.objects, decisions.cache, policies, store]);
  return { request, entries, store, decisions };
}

const POLICIES = Object.keys(objectPolicies);

test.each([...POLICIES.map((policy) => [policy, {}]), ['lru', { admitAfter: 2, ttlMs: 60_000 }]])(
  'a cache with %s and %j keeps no more of a channel that has run five times as long',
  (policy, more) => {
    const { request, entries, store, decisions } = cacheOf(policy, more);
    const sizes = [];
    for (let index = 0; index < 5000; index++) {
      for (let viewer = 0; viewer <= index % 4; viewer++) request(index, index);
      if (index % 1000 === 999) sizes.push(entries());
    }
    // The table of keys fills and empties between its sweeps.
    expect(Math.max(...sizes)).toBeLessThan(1.5 * sizes[0]);
    expect(entriesIn(store)).toBeLessThan(2 * (CAPACITY_BYTES / SEGMENT_BYTES));
    expect(store.storedBytes).toBe(decisions.status().usedBytes);
    expect(store.heldBytes(CHANNEL, 0, 5000)).toBe(store.storedBytes);
  },
);

test.each(POLICIES)('%s decides the same as with a key of its own for every segment', (policy) => {
  const { request } = cacheOf(policy);
  const plain = new ObjectCache({ name: policy, create: objectPolicies[policy] }, CAPACITY_BYTES);
  const random = new Random(1, 'viewers');
  let differences = 0;
  for (let newest = 150; newest < 2000; newest++) {
    for (const index of [newest, newest - random.below(10), newest - random.below(150)]) {
      if (request(index, newest) !== plain.request(index, SEGMENT_BYTES, 0)) differences++;
    }
  }
  expect(differences).toBe(0);
});

test('a user’s policy, which may remember any key, never sees one reused', () => {
  const keys = new Set();
  const policy = { hit() {}, miss: (key) => !keys.add(key) };
  const decisions = new CacheDecisions(
    { ...context, evaluate: () => () => policy },
    { policy: 'own.js', policyCode: '', unit: 'segment', capacityBytes: CAPACITY_BYTES },
  );
  for (let index = 0; index < 1000; index++) decisions.request(CHANNEL, index, index * SEGMENT_MS);
  expect(keys.size).toBe(1000);
});
