import { expect, test } from 'vitest';
import { sevenEdges } from '../../support/routes.js';
import { faults, run } from '../../support/scenarios.js';

const edgeRequests = ({ nodes }) => [1, 2, 3, 4, 5, 6, 7].map((n) => nodes[`edge${n}`].requests);
const SHORT = ['run.duration=3s', 'nodes.edge.unit=video', 'transport=ideal'];

test.each(['hash', 'spread'])(
  '%s goes the same ways on replay and sim, through two tiers',
  async (route) => {
    const settings = [
      ...SHORT,
      'run.warmup=50',
      'nodes.shield={ role: cache, count: 2, parent: origin, capacity: 5MB, unit: video }',
      'nodes.edge.parent=shield',
      `nodes.edge.route=${route}`,
    ];
    const loads = async (engine) => {
      const { result } = await run(sevenEdges(route), engine, settings);
      return [
        ...edgeRequests(result),
        result.nodes.shield1.requests,
        result.nodes.shield2.requests,
      ];
    };
    const replayed = await loads('replay');
    expect(Math.min(...replayed)).toBeGreaterThan(0);
    expect(await loads('sim')).toEqual(replayed);
  },
);

test('with every member dead, viewers go to the fallback', async () => {
  const settings = [...SHORT, faults({ at: '0s', kill: 'edge' }), 'nodes.city.fallback=origin'];
  const { result } = await run(sevenEdges(), 'sim', settings);
  expect(result.totals.started).toBeGreaterThan(50);
  expect(result.totals.failed).toBe(0);
  expect(result.nodes.city1.failovers).toBe(7);
});

test('a node learns of a failure only over its own link', async () => {
  const cut = faults({ at: '0s', cut: ['edge3', 'city1'] });
  const { nodes, totals } = (await run(sevenEdges(), 'sim', [...SHORT, 'run.duration=9s', cut]))
    .result;
  expect([nodes.city1.failovers, nodes.city2.failovers]).toEqual([1, undefined]);
  expect(nodes.edge3.requests).toBeGreaterThan(0);
  expect(totals.failed).toBe(0);
});
