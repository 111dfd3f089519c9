import { expect, test } from 'vitest';
import { reproductionFrom } from '../../../../testbed/studies/reproduce/hung/paper.js';
import { simulate, type Setup } from '../../../../testbed/studies/reproduce/hung/runs.js';
import { run } from '../../../support/scenarios.js';

const verdictsOf = (figure: (setup: Setup) => number) =>
  reproductionFrom((setup) => [figure(setup), figure(setup) + 0.01]).claims.map(
    ({ verdict }) => verdict,
  );

test('every verdict follows the figures', () => {
  const asClaimed = ({ policy, skew, diversity }) =>
    skew / 4 - diversity / 1e4 + (policy === 'mpr' ? 0.1 : 0);
  expect(verdictsOf(asClaimed)).toEqual(Array(5).fill('reproduced'));
  expect(verdictsOf((setup) => 1 - asClaimed(setup))).toEqual(Array(5).fill('differs'));
});

test('a setup is the preset with its policy, θ and Φ', { tags: 'slow' }, async () => {
  const setup: Setup = { policy: 'lru', skew: 1.2, diversity: 100 };
  const samples = await simulate([setup], [3], () => {}, new AbortController().signal);
  const { result } = await run('hung-transcoding', 'replay', [
    'seed=3',
    'nodes.t1.policy=lru',
    'nodes.c1.zipf=1.2',
    'catalog.length={min: 1 block, max: 100 blocks}',
  ]);
  expect(samples(setup, 'delaySavingRatio')).toEqual([result.totals.delaySavingRatio]);
});
