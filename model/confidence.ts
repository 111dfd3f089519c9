import { quantileOfSorted, sum } from './statistics.js';

const NORMAL_975 = 1.959964;
/** Where the series below is not yet accurate to three decimals. */
const STUDENT_975_FROM_1 = [12.7062, 4.3027, 3.1824, 2.7764, 2.5706];

export interface Interval {
  low: number;
  high: number;
}

export interface Estimate extends Partial<Interval> {
  mean: number;
}

/** The 97.5% point of Student's t, by its expansion about the normal's (Cornish and Fisher). */
function student975(degrees: number): number {
  const z = NORMAL_975;
  return (
    STUDENT_975_FROM_1[degrees - 1] ??
    z +
      (z ** 3 + z) / (4 * degrees) +
      (5 * z ** 5 + 16 * z ** 3 + 3 * z) / (96 * degrees ** 2) +
      (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / (384 * degrees ** 3) +
      (79 * z ** 9 + 776 * z ** 7 + 1482 * z ** 5 - 1920 * z ** 3 - 945 * z) /
        (92160 * degrees ** 4)
  );
}

/** The share of a standard normal distribution that lies above `z`, by its power series. */
function normalTail(z: number): number {
  let series = 0;
  for (let term = z, odd = 3; term > 1e-12; term *= (z * z) / odd, odd += 2) series += term;
  return 0.5 - (series * Math.exp(-(z * z) / 2)) / Math.sqrt(2 * Math.PI);
}

/**
 * The 95% interval of a statistic, from its values over bootstrap resamples of `samples` items. The
 * 2.5% tails would give too narrow a one for few items, so they are cut where Student's t would be.
 */
export function bootstrapInterval(values: readonly number[], samples: number): Interval {
  const sorted = Float64Array.from(values).sort();
  const tail = normalTail(student975(samples - 1) * Math.sqrt(samples / (samples - 1)));
  return { low: quantileOfSorted(sorted, tail)!, high: quantileOfSorted(sorted, 1 - tail)! };
}

/** The mean of independent samples, with its 95% confidence interval if there are two or more. */
export function estimateMean(samples: readonly number[]): Estimate {
  const count = samples.length;
  const mean = sum(samples) / count;
  if (count < 2) return { mean };
  const variance = sum(samples.map((sample) => (sample - mean) ** 2)) / (count - 1);
  const margin = student975(count - 1) * Math.sqrt(variance / count);
  return { mean, low: mean - margin, high: mean + margin };
}
