import { expect, test } from 'vitest';
import { fixture, medianStartupMs, run } from '../../support/scenarios.js';

test('processes over TCP start as they do on the virtual clock', async () => {
  const set = ['run.requests=24', 'nodes.c1.arrivals=2/s', 'run.payload=real', 'run.tolerance=1s'];
  const live = await run(fixture('nginx-chain.yaml'), 'live', set);
  const sim = await run(fixture('nginx-chain.yaml'), 'sim', set);
  expect(live.result.totals).toMatchObject({ started: 24, corruptFrames: 0 });
  for (const source of ['local', 'parent', 'origin']) {
    expect(
      Math.abs(medianStartupMs(live.rows, source) - medianStartupMs(sim.rows, source)),
    ).toBeLessThan(100);
  }
});
