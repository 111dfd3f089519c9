import { ensure } from '../../model/collections.js';
import { quantileOfSorted } from '../../model/statistics.js';
import type { RequestRow } from './result.js';

/** By `prefixFrom`, every percentile of start-up delay from 0 to 100: a distribution of fixed size. */
export function startupCurves(rows: RequestRow[]): Record<string, number[]> {
  const bySource = new Map<string, number[]>();
  for (const { prefixFrom, startupMs } of rows) {
    if (startupMs !== null) ensure(bySource, prefixFrom, () => []).push(startupMs);
  }
  return Object.fromEntries(
    [...bySource].map(([source, startupsMs]) => {
      const sorted = Float64Array.from(startupsMs).sort();
      const at = (percent: number): number => quantileOfSorted(sorted, percent / 100)!;
      return [source, Array.from({ length: 101 }, (_, percent) => at(percent))];
    }),
  );
}
