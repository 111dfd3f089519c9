import { expect, onTestFinished, test } from 'vitest';
import { lruI } from '../../../../model/proxy-cache/valuation.js';
import { NUMBERED_FROM_ONE } from '../../../../testbed/studies/reproduce/satsiou/commentary.js';
import { run } from '../../../support/scenarios.js';

async function totalsUnder(policy) {
  const sums = { byteHitRatio: 0, segmentReplacements: 0 };
  for (const seed of [1, 2, 3]) {
    const { result } = await run('thesis-single', 'replay', [
      `nodes.p1.policy=${policy}`,
      `seed=${seed}`,
    ]);
    for (const key of Object.keys(sums)) sums[key] += result.totals[key];
  }
  return sums;
}

test('the reasons for the headline gains quote what an LRU-i that counts from 1 gives', async () => {
  const { segmentWeight } = lruI;
  // The first segment after the prefix is the sixth.
  lruI.segmentWeight = (requests, i) => segmentWeight(requests, i - 5);
  onTestFinished(() => void (lruI.segmentWeight = segmentWeight));
  const [own, rival] = [await totalsUnder('lrlfu'), await totalsUnder('lru-i')];
  expect(own.byteHitRatio / rival.byteHitRatio - 1).toBeCloseTo(NUMBERED_FROM_ONE.hitGain, 3);
  expect(rival.segmentReplacements / own.segmentReplacements - 1).toBeCloseTo(
    NUMBERED_FROM_ONE.replacementCut,
    3,
  );
});
