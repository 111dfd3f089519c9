import { describe, expect, it } from 'vitest';
import { bootstrapInterval, estimateMean } from '../../model/confidence.js';

describe('estimateMean', () => {
  it('gives no interval for one sample', () => {
    expect(estimateMean([3])).toEqual({ mean: 3 });
  });

  it.each([
    [2, 12.706],
    [4, 3.182],
    [6, 2.571],
    [8, 2.365],
    [10, 2.262],
    [30, 2.045],
    [1000, 1.962],
  ])("uses Student's t for %i samples", (count, t) => {
    // Alternating 4 and 6 have a standard error of 1 / sqrt(count - 1).
    const { mean, low, high } = estimateMean(
      Array.from({ length: count }, (_, i) => 4 + 2 * (i % 2)),
    );
    expect(mean).toBe(5);
    expect((high - mean) * Math.sqrt(count - 1)).toBeCloseTo(t, 2);
    expect(mean - low).toBeCloseTo(high - mean, 10);
  });
});

describe('bootstrapInterval', () => {
  const values = Array.from({ length: 10_000 }, (_, index) => 10_000 - index);

  it('cuts 2.5% from each end when there are many items', () => {
    expect(bootstrapInterval(values, 1e6)).toEqual({ low: 250, high: 9751 });
  });

  it('cuts less when there are few', () => {
    // The normal tail beyond 2.262 × sqrt(10 / 9) is 0.855%.
    expect(bootstrapInterval(values, 10)).toEqual({ low: 86, high: 9915 });
  });
});
