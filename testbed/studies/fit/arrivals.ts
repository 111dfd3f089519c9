import { sum } from '../../../model/statistics.js';
import type { AudienceSpec } from '../../../model/workload/audience.js';

const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
/** One for each hour of a day. */
const MOST_POINTS = 24;
/** With fewer to a point, a curve is mostly noise. */
const LEAST_ARRIVALS_PER_POINT = 50;
/** A rate is steady unless its χ² lies so many standard deviations above that of a steady one. */
const CURVE_DEVIATIONS = 4;

export type ArrivalFit = Pick<AudienceSpec, 'arrivalsPerMs' | 'rateCurve'> & { spanMs: number };

/** `timesMs` ascend, and the last is after the first. A log of a day or more is folded into one day. */
export function fitArrivals(timesMs: number[]): ArrivalFit {
  const [firstMs, count] = [timesMs[0]!, timesMs.length];
  const arrivalsPerMs = (count - 1) / (timesMs.at(-1)! - firstMs);
  const spanMs = count / arrivalsPerMs;
  const periodMs = spanMs > DAY_MS - HOUR_MS ? DAY_MS : 1000 * Math.ceil(spanMs / 1000);
  const points = Math.min(MOST_POINTS, Math.floor(count / LEAST_ARRIVALS_PER_POINT));
  if (points < 2) return { arrivalsPerMs, spanMs };
  const stepMs = periodMs / points;
  const counts = new Array<number>(points).fill(0);
  for (const atMs of timesMs) counts[Math.floor(((atMs - firstMs) % periodMs) / stepMs)]!++;
  const expected = counts.map((_, point) => {
    const restMs = Math.max(0, Math.min(stepMs, (spanMs % periodMs) - point * stepMs));
    return Math.max(1, arrivalsPerMs * (Math.floor(spanMs / periodMs) * stepMs + restMs));
  });
  const chiSquare = sum(
    counts.map((seen, point) => (seen - expected[point]!) ** 2 / expected[point]!),
  );
  if (chiSquare <= points + CURVE_DEVIATIONS * Math.sqrt(2 * points))
    return { arrivalsPerMs, spanMs };
  const curve = counts.map((seen, point) => ({
    atMs: (point + 0.5) * stepMs,
    factor: seen / expected[point]!,
  }));
  return { arrivalsPerMs, spanMs, rateCurve: { periodMs, points: curve } };
}
