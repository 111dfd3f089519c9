import { expect, test } from 'vitest';
import { Catalog } from '../../../../model/catalog.js';
import { ViewingNotes } from '../../../../services/roles/community/viewing-notes.js';
import { request } from '../../../support/messages.js';
import { CHAIN, run } from '../../../support/scenarios.js';
import { openSimulation } from '../../../support/simulation.js';
import { EXAMPLE_POLICY } from '../../../support/traces.js';

const VERSIONS = ['catalog.versions=[100%, 40%]', 'run.payload=sized'];
const MIXED = [
  ...VERSIONS,
  'nodes.c*.devices=[50%, 50%]',
  'nodes.c*.arrivals=2/min',
  'run.requests=150',
  'run.warmup=1000',
];

test.each(['lrlfu', 'lru-i', 'adaptive', EXAMPLE_POLICY])(
  'under %s proxies keep renditions apart, on sim as on replay',
  { tags: 'slow' },
  async (policy) => {
    const set = [...MIXED, ...['a1', 'a2', 'b1'].map((name) => `nodes.${name}.policy=${policy}`)];
    const [sim, replay] = [await run(CHAIN, 'sim', set), await run(CHAIN, 'replay', set)];
    const outcomes = ({ rows }) =>
      rows.map(({ version, prefixFrom, hitBytes }) => [version, prefixFrom, hitBytes].join());
    const same = outcomes(sim).filter((outcome, index) => outcome === outcomes(replay)[index]);
    expect(same.length / 150).toBeGreaterThan(0.95);
    expect(
      new Set(sim.rows.filter((row) => row.prefixFrom !== 'origin').map((row) => row.version)).size,
    ).toBe(2);
    for (const { storedBytes, capacityBytes } of [sim.result.nodes.a1, sim.result.nodes.b1]) {
      expect(storedBytes).toBeLessThanOrEqual(capacityBytes as number);
    }
  },
);

test("a cache's hit on a small version is all of its bytes", { tags: 'slow' }, async () => {
  const cache = ['nodes.b1={ role: cache, parent: origin, capacity: 1GB }', 'run.warmup=20000'];
  for (const engine of ['sim', 'replay'] as const) {
    const { result } = await run(CHAIN, engine, [...MIXED, ...cache]);
    expect(result.totals.byteHitRatio).toBe(1);
  }
});

test('a switch counts once as a request, at the proxy that could hold its segment', async () => {
  const sim = await openSimulation(CHAIN, [
    ...VERSIONS,
    'nodes.c*.devices=[50%, 50%]',
    'run.warmup=0',
    'nodes.c*.arrivals=0.001/d',
  ]);
  const notes = new ViewingNotes(new Catalog(sim.world.catalog), { segments: 10 });
  const ask = (rendition, index) => {
    const viewing = notes.noteFor({ video: 0, rendition, index });
    sim.simulation.deliver(
      'c1',
      'a1',
      sim.simulation.nowMs,
      request('c1-1', { rendition, index, viewing }),
    );
    sim.runUntil(sim.simulation.nowMs + 500);
    return ['a1', 'b1'].map((name) => sim.measurements.node(name).exchanges.viewings.requests);
  };
  expect([ask(1, 0), ask(0, 1), ask(0, 2), ask(1, 5), ask(0, 6)]).toEqual([
    [1, 1],
    [2, 1],
    [2, 1],
    [2, 1],
    [2, 2],
  ]);
});
