/** A multiplier on the arrival rate that runs straight from point to point, and repeats. */
export interface RateCurve {
  periodMs: number;
  /** In time order, within the period. */
  points: { atMs: number; factor: number }[];
}

export function factorAt({ periodMs, points }: RateCurve, timeMs: number): number {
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
