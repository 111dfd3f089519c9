import { expect, test } from 'vitest';
import { prepare, run } from '../../../support/scenarios.js';

const graph = (...edges: number[][]) =>
  `nodes.t1.graph=${JSON.stringify(edges.map(([from, to]) => ({ from, to })))}`;
const CHAIN_OF_FIVE = [0, 1, 2, 3].map((from) => [from, from + 1]);
const CLUSTER = [
  'nodes.hub={ role: coordinator, parent: origin }',
  'nodes.m1={ role: member, parent: hub, capacity: 1GB, bandwidth: 1Gbps }',
];
const PROXY = 'nodes.p1={role: proxy, parent: t1, capacity: 1GB}';

test.each([
  [[graph(...CHAIN_OF_FIVE, [4, 2])], 'The graph has a cycle: 2 → 3 → 4 → 2'],
  [[graph(...CHAIN_OF_FIVE, [1, 1])], 'The graph has a cycle: 1 → 1'],
  [[graph([0, 1], [1, 2], [3, 4])], 'Version 3 cannot be produced'],
  [[graph(...CHAIN_OF_FIVE, [4, 5])], 'There is no version 5'],
  [[graph(...CHAIN_OF_FIVE, [0, 1])], '0 → 1 is listed twice'],
  [['nodes.c1.devices=[15%, 20%, 30%, 20%, 10%]'], 'The shares add up to 95.0%'],
  [['nodes.c1.devices=[50%, 50%]'], 'one share for each of the 5'],
  [['nodes.t1.capacity=10'], 'A size needs a unit'],
  [['catalog.videos=300000'], 'at most 200,000 videos'],
  [[...CLUSTER, 'nodes.c1.parent=hub'], '"hub" is a coordinator, which has only originals'],
  [[...CLUSTER, 'nodes.c1.fallback=hub'], '"hub" is a coordinator, which has only originals'],
  [[PROXY], "Only a community's rates can be known"],
  [
    ['catalog.versions=[100%,9%,8%,7%,6%,5%,4%,3%,2%]', 'nodes.t1.policy=knapsack-hits'],
    'at most 8, not 9',
  ],
])('refuses %j', async (overrides, reason) => {
  await expect(prepare('hung-transcoding', 'replay', overrides)).rejects.toThrow(reason);
});

test("a transcoder brings the paper's versions and devices, unless the scenario has its own", async () => {
  const scenario = {
    version: 1,
    catalog: { videos: 10, length: { min: '2s', max: '2s' }, bitrate: '1Mbps', block: '1s' },
    nodes: {
      origin: { role: 'origin' },
      t1: { role: 'transcoder', parent: 'origin', capacity: '10%' },
      c1: { role: 'community', parent: 't1', arrivals: '1/s' },
    },
    run: { requests: 2000 },
  };
  const { rows, result } = await run(scenario, 'replay');
  expect(rows.filter((row) => row.version === 2).length / 2000).toBeCloseTo(0.3, 1);
  expect(result.nodes.t1.capacityBytes).toBe(250_000);
  const single = await run(scenario, 'replay', ['catalog.versions=[100%]']);
  expect(single.result.nodes.t1.heldByVersion).toEqual([1]);
});
