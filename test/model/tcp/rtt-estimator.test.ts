import { expect, test } from 'vitest';
import { RttEstimator } from '../../../model/tcp/rtt-estimator.js';

function rtoAfter(steadyMs, nextMs) {
  const rtt = new RttEstimator(steadyMs);
  for (let round = 0; round < 100; round++) rtt.add(steadyMs, true);
  rtt.add(nextMs, false);
  return rtt.rtoMs;
}

test('the timeout is the round trip and a margin, which a rise widens and a fall does not', () => {
  expect(rtoAfter(1000, 1000)).toBeCloseTo(1200);
  expect(rtoAfter(1000, 1800)).toBeCloseTo(1100 + 800);
  expect(rtoAfter(1000, 200)).toBeCloseTo(900 + 200);
});
