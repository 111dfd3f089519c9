import { expect, test } from 'vitest';
import { CHAIN, faults, run } from '../../../support/scenarios.js';

test('live, adaptive siblings take over the warm-up and exchange inventories', async () => {
  const { result, rows } = await run(CHAIN, 'live', [
    'nodes.a*.policy=adaptive',
    'nodes.a*.capacity=300 blocks',
    'run.duration=4s',
    'run.tolerance=2s',
    'run.payload=sized',
    'timeouts.sibling=2s',
    faults({ at: '3s', flush: 'a2' }),
  ]);
  const early = rows.filter((row) => row.arrivalMs < 2500);
  expect(new Set(early.map((row) => row.prefixFrom))).toEqual(new Set(['local', 'sibling']));
  for (const { siblingNotices, siblingNoticeBytes } of [result.nodes.a1, result.nodes.a2]) {
    // One inventory of 100 videos has 13 bytes more than a notice.
    expect(siblingNoticeBytes).toBe(64 * (siblingNotices as number) + 13);
  }
});
