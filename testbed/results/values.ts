import { quantileOfSorted } from '../../model/statistics.js';

/** Null where the engine cannot measure it, or there was nothing to measure. */
export type Figure = number | null;

export interface Percentiles {
  p50: Figure;
  p95: Figure;
  p99: Figure;
  max: Figure;
}

export const QUANTILES: Record<keyof Percentiles, number> = {
  p50: 0.5,
  p95: 0.95,
  p99: 0.99,
  max: 1,
};

/** One that falls among those who waited for ever is null. */
export function percentilesOf(values: number[]): Percentiles {
  const sorted = Float64Array.from(values).sort();
  const at = (key: keyof Percentiles): Figure => {
    const value = quantileOfSorted(sorted, QUANTILES[key]);
    return value === Infinity ? null : value;
  };
  return { p50: at('p50'), p95: at('p95'), p99: at('p99'), max: at('max') };
}

/** To the microsecond, which is finer than anything measured. */
export function roundMs(ms: number): number {
  return Math.round(ms * 1000) / 1000;
}

/** To seven digits. */
export function roundMean(figure: Figure): Figure {
  return figure && Number(figure.toPrecision(7));
}
