import { describe, expect, test } from 'vitest';
import { Catalog, generateCatalog } from '../../model/catalog.js';
import { AdaptiveCache } from '../../model/proxy-cache/adaptive/adaptive-cache.js';
import { Audience } from '../../model/workload/audience.js';
import { run } from '../support/scenarios.js';

/** Blocks are one byte and one millisecond. */
function catalogOf(videos, minSegments, maxSegments) {
  const spec = {
    videos,
    minSegments,
    maxSegments,
    segmentMs: 1,
    segmentBytes: 1,
    prefixSegments: 2,
  };
  return new Catalog(generateCatalog({ ...spec, renditionShares: [1] }, 1));
}

function cacheOf(catalog, setup) {
  const evictions = [];
  const evicted = (...range) => evictions.push(range);
  const cache = new AdaptiveCache({ catalog, segments: { kind: 'pyramid' }, evicted, ...setup });
  const ask = (video, atMs, blocks = catalog.segments(video)) =>
    cache.request({ video, rendition: 0, atMs, segments: blocks });
  return { cache, ask, evictions };
}

describe('the suffix part', () => {
  const catalog = catalogOf(4, 16, 16);

  test('admits a whole suffix at once, or as far as its viewer goes', () => {
    const { cache, ask } = cacheOf(catalog, { suffixCapacityBytes: 100 });
    ask(0, 0);
    ask(1, 0, 5);
    expect([0, 1, 2].map((video) => cache.suffixEnd(video))).toEqual([16, 8, 2]);
  });

  test('remembers the requests of a video that it turned away', () => {
    const { cache, ask } = cacheOf(catalog, { suffixCapacityBytes: 14 });
    [0, 0, 0, 1, 1].forEach((video, n) => ask(video, 100 * n));
    expect([cache.suffixEnd(0), cache.suffixEnd(1)]).toEqual([16, 2]);
    ask(1, 500);
    expect([cache.suffixEnd(0), cache.suffixEnd(1)]).toEqual([2, 16]);
  });

  test('takes nothing from a video while it plays', () => {
    const { cache, ask, evictions } = cacheOf(catalog, { suffixCapacityBytes: 14 });
    [0, 1, 1, 1].forEach((video, n) => ask(video, n));
    expect(evictions).toEqual([]);
    ask(1, 16);
    expect(cache.suffixEnd(1)).toBe(16);
  });

  test('prefers the starts of many videos once it has seen that viewers leave early', () => {
    const { cache, ask } = cacheOf(catalog, { suffixCapacityBytes: 14 });
    for (let n = 0; n < 1000; n++) ask([0, 0, 1, 2, 3][n % 5], 100 * n, n % 50 === 0 ? 16 : 4);
    expect([0, 1, 2, 3].map((video) => cache.suffixEnd(video))).toEqual([8, 4, 4, 4]);
  });
});

test('of two holders exactly one keeps a prefix for the group', () => {
  const catalog = catalogOf(20, 4, 4);
  const keepers = Array.from({ length: 19 }, (_, video) =>
    ['a1', 'a2'].filter((self, index, names) => {
      const sibling = names[1 - index];
      const group = { self, siblings: [sibling], announce() {} };
      const { cache, ask } = cacheOf(catalog, { prefixCapacityBytes: 2, group });
      ask(video, 0);
      for (const shared of [video, 19]) cache.siblingHolds(sibling, shared, true);
      for (let n = 1; n < 10; n++) ask(19, 100 * n);
      return cache.holdsPrefix(video);
    }),
  );
  expect(new Set(keepers.map(String))).toEqual(new Set(['a1', 'a2']));
});

test('stays within its capacity, reports every eviction, and continues from a save', () => {
  const catalog = catalogOf(200, 1, 40);
  const setup = { prefixCapacityBytes: 101, suffixCapacityBytes: 500 };
  const [first, second] = [cacheOf(catalog, setup), cacheOf(catalog, setup)];
  const drift = { everyRequests: 50, distance: 20 };
  const watch = [{ share: 1, unit: 'share' as const, min: 0.5, max: 1.5 }];
  const spec = { arrivalsPerMs: 1, zipf: 0.8, tasteShift: 0, drift, watch };
  const audience = new Audience(spec, catalog, 1, 'c1');
  const heldSegments = (video) =>
    first.cache.suffixEnd(video) -
    (first.cache.holdsPrefix(video) ? 0 : catalog.prefixSegments(video));
  let admitted = 0;
  let evictionsBeforeSave = 0;
  for (let n = 0; n < 6000; n++) {
    if (n === 3000) {
      second.cache.restore(structuredClone(first.cache.save()));
      evictionsBeforeSave = first.evictions.length;
    }
    const viewing = audience.take();
    admitted -= heldSegments(viewing.video);
    first.cache.request(viewing);
    admitted += heldSegments(viewing.video);
    if (n >= 3000) second.cache.request(viewing);
    if (first.cache.usedBytes > 601) throw new Error(`Over capacity at request ${n}`);
  }
  const evicted = first.evictions.reduce((total, [, from, to]) => total + to - from, 0);
  expect(first.cache.usedBytes).toBe(admitted - evicted);
  expect(second.evictions.length).toBeGreaterThan(100);
  expect(second.evictions).toEqual(first.evictions.slice(evictionsBeforeSave));
});

test('versions that only a transcoder below is asked for change no decision', async () => {
  const adaptive = { role: 'proxy-a', parent: 'b', capacity: '10MB', policy: 'adaptive' };
  const viewers = { role: 'community', arrivals: '1/s', drift: { every: 100, distance: 20 } };
  const scenario = {
    version: 1,
    catalog: { videos: 300, length: { min: '10s', max: '1min' }, bitrate: '1Mbps', block: '2s' },
    nodes: {
      origin: { role: 'origin' },
      b: { role: 'proxy-b', parent: 'origin', capacity: '300MB', policy: 'adaptive' },
      a1: { ...adaptive, siblings: ['a2'] },
      a2: { ...adaptive, siblings: ['a1'] },
      t: { role: 'transcoder', parent: 'a1', capacity: '0%' },
      c1: { ...viewers, parent: 't' },
      c2: { ...viewers, parent: 'a2' },
    },
    run: { requests: 2000 },
  };
  const proxiesWith = async (...overrides: string[]) => {
    const { nodes } = (await run(scenario, 'replay', overrides)).result;
    return [nodes.a1, nodes.a2, nodes.b];
  };
  // A mix of one version still takes its draw, so both runs have the same requests.
  expect(await proxiesWith()).toEqual(
    await proxiesWith('catalog.versions=[100%]', 'nodes.c1.devices=[100%]'),
  );
});
