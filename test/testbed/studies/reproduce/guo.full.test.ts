import { expect, test } from 'vitest';
import {
  MWPM,
  SCRATCH,
  SWAPPING,
  copiesOf,
  follow,
} from '../../../../testbed/studies/reproduce/guo/method-runs.js';
import { paper } from '../../../../testbed/studies/reproduce/guo/paper.js';
import { compareHeuristics } from '../../../../testbed/studies/reproduce/guo/placement.js';
import { meanOf } from '../../../../testbed/studies/reproduce/guo/setting.js';

const noPause = async () => {};

test("in the paper's setting copies match those of an independent implementation", async () => {
  const ways = await follow(
    [SCRATCH, MWPM, SWAPPING, ['keep', 0]],
    { seeds: [1, 2, 3, 4] },
    noPause,
  );
  const [scratch, mwpm, swapping, keep] = ways.map((runs) => meanOf(copiesOf(runs)));
  expect(Math.abs(scratch / 1825 - 1)).toBeLessThan(0.15);
  expect(Math.abs(mwpm / 802 - 1)).toBeLessThan(0.15);
  expect(Math.abs(swapping / 159 - 1)).toBeLessThan(0.15);
  const mean = (runs, figure) => meanOf(runs.map((run) => run.mean(figure)));
  expect(keep / mean(ways[3], 'leastCopies')).toBeLessThan(1.03);
  expect(mean(ways[3], 'served') / mean(ways[0], 'served')).toBeCloseTo(1, 6);
});

test('DFF is within 0.01% of the bound at every skew of popularity and of space', async () => {
  const { claims } = await compareHeuristics(noPause);
  expect(claims.find(({ id }) => id === 'guo.dff-near-optimal').measured).toBeGreaterThanOrEqual(
    0.9999,
  );
});

test('a reproduction stops when it is told to', async () => {
  const controller = new AbortController();
  const reproduction = paper.reproduce(
    () => controller.abort(new Error('enough')),
    controller.signal,
  );
  await expect(reproduction).rejects.toThrow('enough');
});
