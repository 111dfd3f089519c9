import { expect, test } from 'vitest';
import { drawBatches, requestBatches } from '../../../../testbed/engines/replay/request-batches.js';
import { prepare, run } from '../../../support/scenarios.js';

const DRIFTING = ['catalog.videos=20000', 'nodes.c*.drift.every=10', 'run.requests=16000'];

test('a second thread draws the same requests as the first', async () => {
  const { world } = await prepare('thesis-tree', 'replay', DRIFTING);
  const own = drawBatches(world);
  let requests = 0;
  for await (const batch of requestBatches(world, 1e9)) {
    expect(batch).toEqual(own.next().value);
    if ((requests += batch.length) > 3000) break;
  }
  expect(requests).toBeGreaterThan(3000);
});

test('a replay that it feeds measures exactly the requests asked for, after the warm-up', async () => {
  const overrides = [...DRIFTING, 'run.warmup=15000', 'run.requests=1001'];
  const { rows } = await run('thesis-tree', 'replay', overrides);
  expect(rows).toHaveLength(1001);
  expect(rows[0].arrivalMs).toBeGreaterThan(0);
  expect(rows[0].id).toMatch(/^c\d-1$/);
});
