import { expect, test } from 'vitest';
import { fixture } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';

const CROWD = [
  'version=1',
  'transport=ideal',
  'catalog.length={ min: 4s, max: 4s }',
  'nodes.c1.arrivals=20/s',
  'run.requests=100',
];

test.each([
  [
    'fast links and a last mile',
    ['links.*.bandwidth=40Gbps', 'nodes.c1.access={ latency: 30ms, bandwidth: 12Mbps }'],
    0.4,
  ],
  ['a busy link to the viewers', ['links.2.bandwidth=400Mbps', 'links.0.bandwidth=10Gbps'], 1],
])(
  'over %s, joined frames keep start-up within 1%',
  { tags: 'slow' },
  async (_, links, mostShare) => {
    const measure = async (...set: string[]) => {
      const sim = await openSimulation(fixture('nginx-chain.yaml'), [...CROWD, ...links, ...set]);
      await sim.finish();
      const startupsMs = sim.measurements.ledger
        .rows(Infinity)
        .map((row) => row.startupMs)
        .sort((a, b) => a - b);
      return { startupsMs, messages: sim.transmissions.length };
    };
    const [joined, single] = [await measure(), await measure('run.frame=64KiB')];
    expect(joined.messages / single.messages).toBeLessThan(mostShare);
    for (const rank of [10, 50, 95]) {
      expect(Math.abs(joined.startupsMs[rank] / single.startupsMs[rank] - 1)).toBeLessThan(0.01);
    }
  },
);
