import { expect, test } from 'vitest';
import { Catalog } from '../../../../model/catalog.js';
import { ObjectCache, videoRequest } from '../../../../model/object-cache/object-cache.js';
import { objectPolicies } from '../../../../model/object-cache/policies.js';
import { objectOf } from '../../../../model/object-name.js';
import { Random } from '../../../../model/random.js';
import { CacheDecider } from '../../../../services/roles/cache/decider.js';
import { pack, unpack } from '../../../../testbed/engines/nats/harness-protocol.js';
import { prepare } from '../../../support/scenarios.js';

const [SEGMENTS, SEGMENT_BYTES, CAPACITY_BYTES] = [100_000, 125_000, 5e6];
const { world } = await prepare(
  {
    version: 2,
    catalog: {
      videos: 100,
      length: { min: `${SEGMENTS}s`, max: `${SEGMENTS}s` },
      block: '1s',
      bitrate: '1Mbps',
    },
    nodes: {
      origin: { role: 'origin' },
      city: { role: 'community', parent: 'origin', arrivals: '1/h' },
    },
    run: { requests: 1 },
  },
  'replay',
);
const catalog = new Catalog(world.catalog);
const POLICIES = Object.keys(objectPolicies);

/** Its segments are numbered through all videos. */
function cacheOf(policy, more = {}, context = {}) {
  const cache = new CacheDecider(
    { world, catalog, count() {}, takesSnapshot: true, ...context },
    { policy, unit: 'segment', capacityBytes: CAPACITY_BYTES, ...more },
  );
  const hits = (number, atMs = 0) => {
    const title = { video: Math.floor(number / SEGMENTS), rendition: 0 };
    return cache.serve(title, number % SEGMENTS, Infinity, atMs).cache === 'hit';
  };
  return { cache, hits, snapshotBytes: () => pack(cache.snapshot()).length };
}

test.each([
  ...POLICIES.map((policy) => [policy, {}, 5000]),
  ['lru', { ttlMs: 60_000 }, 5000],
  ['lru', { admitAfter: 2 }, 2_200_000],
])('%s with %j keeps no more when it has seen three times %i segments', (policy, more, seen) => {
  const { cache, hits, snapshotBytes } = cacheOf(policy, more);
  const sizes = [];
  for (let number = 0; number < 3 * seen; number++) {
    for (let viewer = 0; viewer <= (seen < 1e6 ? number % 4 : 0); viewer++) hits(number, number);
    if ((number + 1) % seen === 0) sizes.push(snapshotBytes());
  }
  expect(sizes.at(-1)).toBeLessThan(1.5 * sizes[0]);
  expect(cache.store.storedBytes).toBe(cache.status().usedBytes);
});

test.each(POLICIES)(
  '%s decides as with a key for every segment, across a snapshot too',
  (policy) => {
    let { cache, hits } = cacheOf(policy);
    const plain = new ObjectCache({ name: policy, create: objectPolicies[policy] }, CAPACITY_BYTES);
    const plainHits = (index, atMs) => {
      const segment = videoRequest(objectOf({ video: 0, rendition: 0 }, index), '', false);
      return plain.requestVideo(index, SEGMENT_BYTES, atMs, segment);
    };
    const random = new Random(1, 'viewers');
    let differences = 0;
    for (let newest = 150; newest < 6000; newest++) {
      for (const number of [newest, newest - random.below(10), newest - random.below(150)])
        if (hits(number, 1000 * newest) !== plainHits(number, 1000 * newest)) differences++;
      if (newest % 1500 !== 0) continue;
      const snapshot = unpack(Buffer.from(pack(cache.snapshot())));
      ({ cache, hits } = cacheOf(policy));
      cache.restore(snapshot);
    }
    expect(differences).toBe(0);
  },
);

test('lookahead keeps no more when ten times as many videos and viewers have passed', () => {
  const cache = new ObjectCache(
    { name: 'lookahead', create: objectPolicies.lookahead },
    CAPACITY_BYTES,
  );
  const mostBytes = [0, 0];
  for (let video = 0; video < 50_000; video++) {
    let key = 0;
    while (cache.knows(key)) key++;
    const request = videoRequest(objectOf({ video, rendition: 0 }), `viewer ${video}`, false);
    cache.requestVideo(key, SEGMENT_BYTES, 1000 * video, request);
    const part = Number(video >= 5000);
    if (video % 250 === 0) mostBytes[part] = Math.max(mostBytes[part], pack(cache.save()).length);
  }
  expect(mostBytes[1]).toBeLessThan(1.2 * mostBytes[0]);
});

test('a miss counts towards admitAfter though many others come between', () => {
  const { hits } = cacheOf('lru', { admitAfter: 2 });
  for (let number = 0; number < 500_000; number++) hits(number);
  expect([hits(0), hits(0)]).toEqual([false, true]);
});

test('a user’s policy, which may remember any key, never sees one reused', () => {
  const keys = new Set();
  const policy = { hit() {}, miss: (key) => !keys.add(key) };
  const { hits } = cacheOf(
    'own.js',
    { policyCode: '' },
    { evaluate: () => () => policy, takesSnapshot: false },
  );
  for (let number = 0; number < 5000; number++) hits(number);
  expect(keys.size).toBe(5000);
});
