import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Catalog, generateCatalog } from '../../model/catalog.js';
import { proxyPolicies } from '../../model/proxy-cache/policies.js';
import { Segments } from '../../model/proxy-cache/segments.js';
import { PlainScanCache } from '../support/plain-scan-cache.js';

/** Blocks of one byte and one millisecond, so that capacities and times count blocks. */
function catalogOf(videos, minSegments, maxSegments, prefixSegments) {
  const spec = {
    videos,
    minSegments,
    maxSegments,
    prefixSegments,
    segmentMs: 1,
    segmentBytes: 1,
    renditionShares: [1],
  };
  return new Catalog(generateCatalog(spec, 1));
}

function open(
  catalog,
  { policy = 'lrlfu', prefixSegments, suffixBlocks, fixedBlocks },
  create = proxyPolicies[policy],
) {
  const evictions = [];
  const cache = create({
    catalog,
    prefixCapacityBytes: prefixSegments,
    suffixCapacityBytes: suffixBlocks,
    segments: fixedBlocks ? { kind: 'fixed', blocks: fixedBlocks } : { kind: 'pyramid' },
    evicted: (...eviction) => evictions.push(eviction),
  });
  const request = (video, ...times) => {
    for (const atMs of times)
      cache.request({ video, rendition: 0, atMs, segments: catalog.segments(video) });
  };
  return { cache, evictions, request };
}

test('segments end where the thesis has them, with its numbers', () => {
  const pyramid = new Segments({ kind: 'pyramid' }, 32);
  const fixed = new Segments({ kind: 'fixed', blocks: 960 }, 32);
  expect([1, 2, 3].map((count) => pyramid.endSegment(count))).toEqual([64, 128, 256]);
  expect([1, 2].map((count) => fixed.endSegment(count))).toEqual([992, 1952]);
  expect([pyramid.numberOf(0), fixed.numberOf(0)]).toEqual([6, 1]);
});

describe('section 2.2.3.1, cache A', () => {
  const catalog = catalogOf(4, 8, 8, 2);

  test.each([
    ['lrlfu', 1],
    ['lru-i', 0],
  ])('%s evicts video %i', (policy, victim) => {
    const { request, evictions } = open(catalog, { policy, prefixSegments: 4 });
    request(0, 0, 1, 2);
    request(1, 10);
    request(2, 100);
    expect(evictions).toEqual([[victim, 0, 2]]);
  });

  test('serves without caching while every prefix is playing', () => {
    const { cache, request } = open(catalog, { prefixSegments: 2 });
    request(0, 0);
    request(1, 7);
    expect([cache.holdsPrefix(0), cache.holdsPrefix(1)]).toEqual([true, false]);
    request(1, 8);
    expect([cache.holdsPrefix(0), cache.holdsPrefix(1)]).toEqual([false, true]);
  });

  test('in a single proxy a suffix goes with its prefix', () => {
    const { request, evictions } = open(catalog, { prefixSegments: 2, suffixBlocks: 6 });
    request(0, 0, 1, 2);
    request(1, 100);
    expect(evictions).toEqual([
      [0, 0, 2],
      [0, 4, 8],
      [0, 2, 4],
    ]);
  });
});

describe('section 2.2.3.2, cache B', () => {
  const catalog = catalogOf(4, 8, 8, 2);

  test('admits nothing at the first request, and one segment at each later one', () => {
    const { cache, request } = open(catalog, { suffixBlocks: 100 });
    const ends = [0, 0, 0, 0].map((atMs) => (request(0, atMs), cache.suffixEnd(0)));
    expect(ends).toEqual([2, 4, 8, 8]);
  });

  test('values the candidate by its previous request', () => {
    const { cache, request } = open(catalog, { suffixBlocks: 2 });
    request(1, 0);
    request(0, 500, 600);
    request(1, 1000);
    expect([cache.suffixEnd(0), cache.suffixEnd(1)]).toEqual([4, 2]);
    request(1, 1010);
    expect([cache.suffixEnd(0), cache.suffixEnd(1)]).toEqual([2, 4]);
  });
});

test('makes the decisions of a plain scan, across a snapshot too', { tags: 'slow' }, () => {
  const options = fc.record({
    policy: fc.constantFrom('lrlfu', 'lru-i'),
    prefixSegments: fc.option(fc.nat(30), { nil: undefined, freq: 3 }),
    suffixBlocks: fc.option(fc.nat(80), { nil: undefined, freq: 3 }),
    fixedBlocks: fc.option(fc.integer({ min: 1, max: 6 }), { nil: undefined, freq: 2 }),
  });
  const requests = fc.array(fc.tuple(fc.nat(14), fc.nat(12)), { minLength: 150, maxLength: 300 });
  const catalog = catalogOf(15, 1, 20, 3);
  const contentsOf = (cache) =>
    Array.from(
      { length: 15 },
      (_, video) => `${cache.holdsPrefix(video)}${cache.suffixEnd(video)}`,
    ).join();
  const property = fc.property(options, requests, (settings, steps) => {
    const oracle = open(catalog, settings, (setup) => new PlainScanCache(setup, settings.policy));
    let fast = open(catalog, settings);
    let atMs = 0;
    for (const [index, [video, gapMs]] of steps.entries()) {
      if (index === 100) {
        const saved = structuredClone(fast.cache.save());
        fast = open(catalog, settings);
        fast.cache.restore(saved);
        oracle.evictions.length = 0;
      }
      atMs += gapMs;
      fast.request(video, atMs);
      oracle.request(video, atMs);
      if (contentsOf(fast.cache) !== contentsOf(oracle.cache)) return false;
    }
    expect(fast.evictions).toEqual(oracle.evictions);
    expect(fast.cache.usedBytes).toBe(oracle.cache.usedBytes);
    return true;
  });
  fc.assert(property, { numRuns: 300 });
});
