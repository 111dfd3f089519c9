export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** The nearest-rank quantile of values in ascending order; null if there are none. */
export function quantileOfSorted(sorted: ArrayLike<number>, share: number): number | null {
  return sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? null;
}

export function median(values: Iterable<number>): number | null {
  return quantileOfSorted(Float64Array.from(values).sort(), 0.5);
}

/** Null where there is nothing to take a share of. */
export function ratio(part: number, whole: number): number | null {
  return whole === 0 ? null : part / whole;
}

/** The chance that a span of time sees at least one request. It stays exact for rare requests. */
export function chanceOfRequest(requestsPerTime: number, span: number): number {
  return -Math.expm1(-requestsPerTime * span);
}

/** The least value up to which this share of all weight lies; null if there is none. */
export function weightedQuantile(
  entries: readonly [value: number, weight: number][],
  share: number,
): number | null {
  let left = share * sum(entries.map(([, weight]) => weight));
  const sorted = entries.filter(([, weight]) => weight > 0).sort(([a], [b]) => a - b);
  return (sorted.find(([, weight]) => (left -= weight) <= 0) ?? sorted.at(-1))?.[0] ?? null;
}
