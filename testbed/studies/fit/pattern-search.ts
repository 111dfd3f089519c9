/** The last steps are a sixteenth of the first. */
const HALVINGS = 5;

/** Hooke and Jeeves's pattern search, which needs no gradient. */
export function minimise(
  loss: (point: number[]) => number,
  start: number[],
  firstSteps: number[],
): { point: number[]; loss: number } {
  let best = { point: start, loss: loss(start) };
  const improves = (point: number[]): boolean => {
    const value = loss(point);
    if (value >= best.loss) return false;
    best = { point, loss: value };
    return true;
  };
  for (let halvings = 0; halvings < HALVINGS;) {
    const base = best.point;
    firstSteps.forEach((first, axis) => {
      const moved = (sign: number): number[] =>
        best.point.with(axis, best.point[axis]! + (sign * first) / 2 ** halvings);
      if (!improves(moved(1))) improves(moved(-1));
    });
    if (best.point === base) halvings++;
    else improves(best.point.map((value, axis) => 2 * value - base[axis]!));
  }
  return best;
}
