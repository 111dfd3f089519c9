import { sum } from '../statistics.js';

/** A multiplier on the arrival rate that runs straight from point to point, and repeats. */
export interface RateCurve {
  periodMs: number;
  /** In time order, within the period. */
  points: { atMs: number; factor: number }[];
  /** The place in it at which the workload begins. */
  phaseMs?: number;
}

export function factorAt(curve: RateCurve, elapsedMs: number): number {
  const { periodMs, points } = curve;
  const timeMs = elapsedMs + (curve.phaseMs ?? 0);
  const phaseMs = timeMs - Math.floor(timeMs / periodMs) * periodMs;
  const [first, last] = [points[0]!, points.at(-1)!];
  const before = points.findLast((point) => point.atMs <= phaseMs) ?? {
    ...last,
    atMs: last.atMs - periodMs,
  };
  const after = points.find((point) => point.atMs > phaseMs) ?? {
    ...first,
    atMs: first.atMs + periodMs,
  };
  const progress = (phaseMs - before.atMs) / (after.atMs - before.atMs);
  return before.factor + progress * (after.factor - before.factor);
}

export function peakFactor(curve: RateCurve): number {
  return Math.max(...curve.points.map((point) => point.factor));
}

/** The factor's integral from the curve's 0 up to this place in it, which may be negative. */
export function areaUpTo({ periodMs, points }: RateCurve, placeMs: number): number {
  const within = (endMs: number): number => {
    const corners = [0, ...points.map(({ atMs }) => atMs).filter((ms) => ms < endMs), endMs];
    const middles = corners.slice(1).map((toMs, index) => {
      const fromMs = corners[index]!;
      return (toMs - fromMs) * factorAt({ periodMs, points }, (fromMs + toMs) / 2);
    });
    return sum(middles);
  };
  const periods = Math.floor(placeMs / periodMs);
  return periods * within(periodMs) + within(placeMs - periods * periodMs);
}
