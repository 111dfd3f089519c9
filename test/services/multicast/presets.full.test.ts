import { expect, test } from 'vitest';
import { faults, run } from '../../support/scenarios.js';
import { linkOf } from '../../support/sharing.js';

test.concurrent.each([
  ['patching', 'proxy'],
  ['skyscraper', 'city'],
])('%s shares real streams between processes, and outlives a kill', async (preset, proxy) => {
  const { result } = await run(preset, 'live', [
    'run={duration: 12s, tolerance: 2s}',
    'nodes.*viewers.patience=1min',
    `nodes.${proxy}.cushion=2s`,
    faults({ at: '9s', for: '1s', kill: 'origin' }),
  ]);
  expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0 });
  expect(result.totals.originSavedRatio).toBeGreaterThan(0.3);
  expect(linkOf(result, 'origin', proxy).bytesByTraffic.multicast).toBeGreaterThan(0);
  expect(result.nodes.origin.restarts).toBe(1);
});
