import { describe, expect, test } from 'vitest';
import { Catalog, generateCatalog } from '../../../model/catalog.js';
import { Delays } from '../../../model/transcoding/delays.js';
import {
  TranscodingGraph,
  downwardEdges,
  findCycle,
  only,
} from '../../../model/transcoding/graph.js';
import { finish } from '../../../model/transcoding/knapsack.js';
import { renditionPolicies } from '../../../model/transcoding/policies.js';
import { RenditionCache } from '../../../model/transcoding/rendition-cache.js';

const SHARES = [1, 0.8, 0.6, 0.4, 0.2];
const DEVICES = [0.15, 0.2, 0.3, 0.2, 0.15];

/** The paper's setting with objects of size 100. Its v1 is version 0 here. */
function paperCache(policy, videoRates: number[], capacityBytes: number) {
  const spec = { videos: videoRates.length, minSegments: 1, maxSegments: 1, segmentBytes: 100 };
  const catalog = new Catalog(
    generateCatalog({ ...spec, segmentMs: 1, prefixSegments: 1, renditionShares: SHARES }, 1),
  );
  const evicted = [];
  const cache = new RenditionCache({
    catalog,
    capacityBytes,
    policy: renditionPolicies[policy],
    delays: new Delays(new TranscodingGraph(SHARES, downwardEdges(SHARES)), {
      roundTripMs: 0,
      fetchBytesPerMs: 1,
      transcodeBytesPerMs: 20,
    }),
    rates: {
      shareOf: (key) => videoRates[Math.floor(key / 5)] * DEVICES[key % 5],
      request: () => false,
    },
    replanRequests: 1,
    evicted: ({ video, rendition }) => evicted.push([video, rendition]),
  });
  const ask = (...titles: number[][]) => {
    for (const [video, rendition] of titles) {
      if (cache.needsPlan) finish(cache.replan());
      cache.request({ video, rendition }, 0);
    }
    return [...cache.held];
  };
  return { cache, ask, evicted };
}

test('singular, aggregate and marginal profit (Definitions 2 to 4)', () => {
  const { profits } = paperCache('mpr', [1], 0).cache;
  expect(profits.singular({ video: 0, rendition: 0 })).toBeCloseTo(100);
  expect(profits.singular({ video: 0, rendition: 2 })).toBeCloseTo(67.2);
  expect(profits.aggregate(0, only(0) | only(2))).toBeCloseTo(102.2);
  expect(profits.marginal({ video: 0, rendition: 2 }, only(0))).toBeCloseTo(2.2);
  expect(profits.marginal({ video: 0, rendition: 2 }, only(0) | only(2))).toBeCloseTo(2.2);
});

test.each([
  ['mpr', [0b11110, 0], 53.55],
  ['knapsack-delay', [0b00001, 0b00001], 100],
])('where profits overlap, %s plans %j and earns %d', (policy, planned, earned) => {
  const { cache } = paperCache(policy, [0.6, 0.4], 200);
  expect(finish(cache.replan())).toBe(true);
  expect([...cache.planned]).toEqual(planned);
  const { profits } = cache;
  expect(profits.aggregate(0, planned[0]) + profits.aggregate(1, planned[1])).toBeCloseTo(earned);
});

describe('with no room', () => {
  test('MPR admits only what is in its candidate set (section 3.2)', () => {
    const { ask, evicted } = paperCache('mpr', [0.9, 0.1], 60);
    expect(ask([1, 2])).toEqual([0, only(2)]);
    expect(ask([1, 4])).toEqual([0, only(2)]);
    expect(ask([0, 2])).toEqual([only(2), 0]);
    expect(evicted).toEqual([[1, 2]]);
  });

  test('AE evicts the least dense, which may be the newcomer (section 4.3)', () => {
    const { ask, evicted } = paperCache('ae', [0.6, 0.1, 0.3], 200);
    expect(ask([0, 0], [2, 0], [1, 0])).toEqual([1, 0, 1]);
    expect(evicted).toEqual([]);
    // The original makes this version almost for nothing.
    expect(ask([0, 2])).toEqual([1, 0, 1]);
  });

  test('LRU renews a version on an exact hit, and not when it is transcoded from', () => {
    const { ask, evicted } = paperCache('lru', [1, 1, 1], 220);
    ask([0, 0], [1, 0], [0, 0], [1, 4], [2, 0]);
    expect(evicted).toEqual([[1, 0]]);
  });

  test.each(Object.keys(renditionPolicies))('%s skips what is larger than the cache', (policy) => {
    expect(paperCache(policy, [1], 90).ask([0, 4], [0, 0])).toEqual([only(4)]);
  });
});

describe('a weighted graph', () => {
  const edges = [
    { from: 0, to: 1, weight: 1 },
    { from: 1, to: 2, weight: 2 },
    { from: 0, to: 2, weight: 5 },
  ];
  const graph = new TranscodingGraph([1, 0.5, 0.25], edges);

  test('takes the cheapest path, though it has more steps', () => {
    expect([graph.work(0, 2), graph.work(1, 2), graph.work(2, 1)]).toEqual([2, 1, Infinity]);
    expect(graph.cheapestSource(only(0) | only(1), 2)).toBe(1);
    expect(graph.cheapestSource(only(2), 1)).toBeUndefined();
  });

  test('is not used where a fetch is quicker', () => {
    const slow = new TranscodingGraph([1, 0.5, 0.25], edges.with(1, { ...edges[1], weight: 99 }));
    const speeds = { roundTripMs: 0, fetchBytesPerMs: 1, transcodeBytesPerMs: 1 };
    expect(new Delays(slow, speeds).sourceOf(100, 2, only(1))).toBeUndefined();
    expect(new Delays(graph, speeds).sourceOf(100, 2, only(1))).toBe(1);
  });

  test('has its cycles found', () => {
    expect(findCycle(edges)).toBeUndefined();
    expect(findCycle([...edges, { from: 2, to: 1, weight: 1 }])).toEqual([1, 2, 1]);
  });
});
