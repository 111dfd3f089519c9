import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import secondRequest from '../../examples/second-request.js';
import { beladyFor } from '../../model/object-cache/belady.js';
import { checkPolicy } from '../../model/object-cache/conformance.js';
import { ObjectCache } from '../../model/object-cache/object-cache.js';
import { objectPolicies } from '../../model/object-cache/policies.js';

type Request = [key: number, sizeBytes: number];

function hitsOf(create, capacityBytes: number, requests: Request[]) {
  const cache = new ObjectCache({ name: 'mine.ts', create }, capacityBytes);
  return requests.map(([key, sizeBytes]) => cache.request(key, sizeBytes, 0));
}

/** The rules as a scan of a list, oldest first. */
function plainHits(policy: string, capacityBytes: number, requests: Request[]) {
  const held = [];
  let floor = 0;
  let hand = 0;
  const least = (worth) => held.reduce((a, b) => (worth(b) < worth(a) ? b : a));
  const victims = {
    fifo: () => held[0],
    lru: () => least((entry) => entry.usedAt),
    lfu: () => least((entry) => entry.count * 1e6 + entry.usedAt),
    belady: () => least((entry) => -entry.nextAt),
    gdsf() {
      floor = Math.min(...held.map((entry) => entry.worth));
      return least((entry) => (entry.worth === floor ? entry.usedAt : Infinity));
    },
    sieve() {
      for (; held[hand].isMarked; hand = (hand + 1) % held.length) held[hand].isMarked = false;
      const victim = held[hand];
      if (hand === held.length - 1) hand = 0;
      return victim;
    },
  };
  return requests.map(([key, sizeBytes], usedAt) => {
    let entry = held.find((other) => other.key === key);
    const isHit = entry !== undefined;
    if (!isHit && sizeBytes > capacityBytes) return false;
    if (!isHit) {
      while (held.reduce((total, other) => total + other.sizeBytes, sizeBytes) > capacityBytes) {
        held.splice(held.indexOf(victims[policy]()), 1);
      }
      held.push((entry = { key, sizeBytes, count: 0 }));
    }
    const next = requests.findIndex(([other], at) => at > usedAt && other === key);
    entry.worth = floor + (++entry.count * 1e6) / entry.sizeBytes;
    Object.assign(entry, { usedAt, isMarked: isHit, nextAt: next < 0 ? Infinity : next });
    return isHit;
  });
}

const ofSize = (sizeBytes: number, keys: number[]) => keys.map((key): Request => [key, sizeBytes]);

test.each(['fifo', 'lru', 'lfu', 'gdsf', 'sieve', 'belady'])(
  '%s decides as a plain scan',
  (name) => {
    const request = fc.tuple(fc.nat(14), fc.integer({ min: 1, max: 12 }));
    const workload = fc.array(request, { maxLength: 400, size: 'max' });
    fc.assert(
      fc.property(workload, fc.integer({ min: 1, max: 60 }), (requests, capacityBytes) => {
        const keys = Int32Array.from(requests, ([key]) => key);
        const create = objectPolicies[name] ?? beladyFor([keys.subarray(0, 7), keys.subarray(7)]);
        expect(hitsOf(create, capacityBytes, requests)).toEqual(
          plainHits(name, capacityBytes, requests),
        );
      }),
      { numRuns: 60 },
    );
  },
);

describe('s3fifo', () => {
  const fresh = (first: number, count: number) =>
    Array.from({ length: count }, (_, i) => first + i);
  const lastHits = (keys: number[]) => hitsOf(objectPolicies.s3fifo, 20, ofSize(1, keys)).at(-1);

  test('keeps an object through a scan after two hits, but not after one', () => {
    expect(lastHits([0, 0, 0, ...fresh(1, 100), 0])).toBe(true);
    expect(lastHits([0, 0, ...fresh(1, 100), 0])).toBe(false);
  });

  test('keeps an object that comes back while its ghost lasts', () => {
    expect(lastHits([0, ...fresh(1, 37), 0, ...fresh(100, 100), 0])).toBe(true);
    expect(lastHits([0, ...fresh(1, 38), 0, ...fresh(100, 100), 0])).toBe(false);
  });

  test('refuses an object as large as its small queue', () => {
    const requests = [...ofSize(10, [0, 0]), ...ofSize(9, [1, 1])];
    expect(hitsOf(objectPolicies.s3fifo, 100, requests)).toEqual([false, false, false, true]);
  });
});

test('an exact fit is stored, and a larger object evicts nothing, even above 4 GiB', () => {
  const capacityBytes = 2 ** 33;
  const requests: Request[] = [
    [0, capacityBytes],
    [1, capacityBytes + 1],
    [0, 5],
  ];
  expect(hitsOf(objectPolicies.lru, capacityBytes, requests)).toEqual([false, false, true]);
});

test.each([
  [() => true, /mine\.ts overfilled its cache at request 3: it stored 5 bytes where 0 were free/],
  [() => JSON.parse('{'), /mine\.ts threw at request 1: SyntaxError/],
  [(cache) => cache.evict(7), /mine\.ts evicted key 7, which its cache does not hold/],
  [async () => true, /mine\.ts must return true or false/],
])('a policy that breaks the contract is named: %s', (miss, message) => {
  const create = (cache) => ({ hit() {}, miss: () => miss(cache) });
  expect(() => hitsOf(create, 10, ofSize(5, [0, 1, 2]))).toThrow(message);
});

describe('the conformance check', () => {
  test.each(Object.entries({ ...objectPolicies, secondRequest }))('passes %s', (_name, create) => {
    expect(checkPolicy(create)).toEqual([]);
  });

  test('finds a policy that evicts only one object for each that it stores', () => {
    const faults = checkPolicy((cache) => {
      const held = [];
      return {
        hit() {},
        miss(key, sizeBytes) {
          if (cache.freeBytes < sizeBytes) cache.evict(held.shift());
          return held.push(key) > 0;
        },
      };
    });
    expect(faults[0]).toMatch(/^With sizes from one byte.*overfilled/);
  });

  test('finds state that caches share', () => {
    let calls = 0;
    const faults = checkPolicy((cache) => ({
      hit() {},
      miss: (_key, sizeBytes) => calls++ % 2 === 0 && sizeBytes <= cache.freeBytes,
    }));
    expect(faults[0]).toMatch(/decided differently/);
  });

  test('finds a policy that stores nothing', () => {
    expect(checkPolicy(() => ({ hit() {}, miss: () => false }), 'idle')).toEqual([
      'The policy idle never had a hit.',
    ]);
  });
});
