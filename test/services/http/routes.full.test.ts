import { expect, test } from 'vitest';
import { routesTaken, sevenEdges } from '../../support/routes.js';
import { faults, run } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';

const SEEDS = Array.from({ length: 21 }, (_, index) => index + 1);

async function simulate(...settings) {
  const sim = await openSimulation(sevenEdges(), settings);
  sim.runUntil(25_000);
  return { routes: routesTaken(sim.transmissions), rows: sim.measurements.ledger.rows(25_000) };
}

test.each(SEEDS)('seed %i: only the dead edge’s videos move, and they come back', async (seed) => {
  const dead = `edge${(seed % 7) + 1}`;
  const healthy = await simulate(`seed=${seed}`);
  const { routes, rows } = await simulate(
    `seed=${seed}`,
    faults({ at: '1s', for: '5s', kill: dead }),
  );
  expect(rows.filter(({ outcome }) => outcome !== 'started')).toEqual([]);
  expect(routes.size).toBe(rows.length);
  const heirs = new Set();
  for (const [session, { atMs, edges }] of routes) {
    const [home] = healthy.routes.get(session).edges;
    if (home !== dead || atMs > 6500) expect(edges).toEqual([home]);
    // Until `timeouts.failover` has passed, nobody can know.
    else if (atMs > 1000 && atMs < 1900) expect(edges[0]).toBe(dead);
    else if (atMs > 2500 && atMs < 5900) heirs.add(edges[0]);
  }
  expect(heirs).not.toContain(dead);
  expect(heirs.size).toBeGreaterThan(2);
});

test.each(SEEDS.slice(0, 5))('seed %i: no edge gets over 1.3 times the mean', async (seed) => {
  const { result } = await run(sevenEdges(), 'replay', [`seed=${seed}`, 'run.duration=5min']);
  expect(result.groups.edge.imbalance).toBeLessThan(1.3);
});

test('live, nobody fails when an edge dies, and the others keep their videos', async () => {
  const settings = ['nodes.edge.unit=video', 'run.tolerance=5s', 'timeouts.failover=2s'];
  const healthy = (await run(sevenEdges(), 'replay', settings)).result;
  const { result } = await run(sevenEdges(), 'live', [
    ...settings,
    faults({ at: '1s', kill: 'edge3' }),
  ]);
  expect(result.totals).toMatchObject({ started: healthy.totals.requests, failed: 0 });
  expect(result.groups.city.failovers).toBe(2);
  const gains = [1, 2, 4, 5, 6, 7].map(
    (n) => result.nodes[`edge${n}`].requests - healthy.nodes[`edge${n}`].requests,
  );
  expect(Math.min(...gains)).toBeGreaterThanOrEqual(0);
  expect(gains.filter((gain) => gain > 0).length).toBeGreaterThan(3);
  expect(gains.reduce((a, b) => a + b)).toBeLessThanOrEqual(healthy.nodes.edge3.requests);
}, 90_000);
