import { beforeAll, expect, test } from 'vitest';
import { summarise } from '../../../testbed/cli/summary.js';
import { networkOf } from '../../../testbed/report/network.js';
import { sevenEdges } from '../../support/routes.js';
import { faults, prepare, run } from '../../support/scenarios.js';

const total = (items, read) => items.reduce((sum, item) => sum + read(item), 0);
let result, rows;

beforeAll(async () => {
  ({ result, rows } = await run(sevenEdges(), 'sim', [
    'run.duration=2s',
    'nodes.town={ role: community, parent: edge1, arrivals: 5/s }',
    'expect=["nodes.edge.requests > 0", "communities.city*.failed == 0"]',
    faults({ at: '1s', flush: 'edge2' }),
  ]));
});

test('a group has its members’ sums, and its viewers’ own percentiles', () => {
  const { edge, city } = result.groups;
  const members = edge.members.map((name) => result.nodes[name]);
  const requests = total(members, (node) => node.requests);
  expect(edge).toMatchObject({
    role: 'cache',
    requests,
    capacityBytes: 35e6,
    servedBytes: { miss: total(members, (node) => node.servedBytes.miss) },
    imbalance: (Math.max(...members.map((node) => node.requests)) * 7) / requests,
  });
  const own = rows.filter(({ community }) => community !== 'town');
  expect(city.requests).toBe(own.length);
  expect(city.startupMs.max).toBe(Math.max(...own.map((row) => row.startupMs)));
  expect(result.expect.map(({ measured }) => measured)).toEqual([requests, 0]);
  expect(summarise(result)).toMatch(
    new RegExp(`city ×2 +${own.length} [^]*edge +cache +7 +${requests} `),
  );
});

test('the picture has one stack for a group, with the load of all its links', () => {
  const { nodes } = networkOf(result);
  expect(nodes.map(({ name, count }) => `${name} ${count}`)).toEqual([
    'origin 1',
    'edge 7',
    'city 2',
    'town 1',
  ]);
  const fromOrigin = result.links.filter(({ from }) => from === 'origin');
  expect(nodes[1]).toMatchObject({ faults: ['flush edge2'], uplink: { count: 7 } });
  expect(nodes[1].uplink.mbps).toBeCloseTo(total(fromOrigin, (link) => link.meanMbps));
});

test('200 nodes that are in no group are stacked by role', async () => {
  const scenario = { ...sevenEdges(), nodes: { origin: { role: 'origin' } } };
  for (let n = 1; n <= 100; n++) {
    scenario.nodes[`e${n}`] = { role: 'cache', parent: 'origin', capacity: '1MB' };
    scenario.nodes[`c${n}`] = { role: 'community', parent: `e${n}`, arrivals: '1/min' };
  }
  const { nodes } = networkOf((await run(scenario, 'replay', ['catalog.videos=5'])).result);
  expect(nodes.map(({ name, count }) => `${name} ${count}`)).toEqual([
    'origin 1',
    'e1… 100',
    'c1… 100',
  ]);
});

test('a condition on a pattern that fits nothing is refused before the run', async () => {
  await expect(prepare(sevenEdges(), 'sim', ['expect=["nodes.egde*.hits > 0"]'])).rejects.toThrow(
    /expect.0: nodes has no "egde\*"/,
  );
});
