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

/** The interval of Σ part ÷ Σ whole, from batches that are about independent of each other. */
export function ratioInterval(
  batches: readonly { part: number; whole: number }[],
): Interval | undefined {
  const meanWhole = sum(batches.map(({ whole }) => whole)) / batches.length;
  const value = sum(batches.map(({ part }) => part)) / batches.length / meanWhole;
  const { low, high } = estimateMean(
    batches.map(({ part, whole }) => value + (part - value * whole) / meanWhole),
  );
  return low === undefined || high === undefined ? undefined : { low, high };
}

/** Wilson's, for a share of so many independent trials. It is wide even if none succeeded. */
export function shareInterval(share: number, trials: number): Interval {
  const weight = NORMAL_975 ** 2 / trials;
  const margin = Math.sqrt(weight * share * (1 - share) + weight ** 2 / 4);
  const at = (sign: number): number => (share + weight / 2 + sign * margin) / (1 + weight);
  return { low: at(-1), high: at(1) };
}

/** The two samples between which a quantile lies, whatever the distribution. One that is not among them is absent. */
export function quantileInterval(sorted: Float64Array, quantile: number): Partial<Interval> {
  const { length } = sorted;
  const margin = NORMAL_975 * Math.sqrt(length * quantile * (1 - quantile));
  const isBeyond = (share: number): boolean => share ** length > 0.025;
  const at = (rank: number): number => sorted[Math.max(0, Math.min(length - 1, rank))]!;
  return {
    low: isBeyond(1 - quantile) ? undefined : at(Math.floor(length * quantile - margin) - 1),
    high: isBeyond(quantile) ? undefined : at(Math.ceil(length * quantile + margin)),
  };
}

/** The least-squares slope of evenly spaced values, for each step, and how many standard errors it is from 0. */
export function trendOf(values: readonly number[]): { slope: number; deviations: number } {
  const { length } = values;
  const mean = sum(values) / length;
  const offsets = values.map((_, index) => index - (length - 1) / 2);
  const spread = sum(offsets.map((offset) => offset ** 2));
  const slope = sum(values.map((value, index) => value * offsets[index]!)) / spread;
  const residual = sum(values.map((value, index) => (value - mean - slope * offsets[index]!) ** 2));
  return { slope, deviations: Math.abs(slope) / Math.sqrt(residual / (length - 2) / spread) };
}
