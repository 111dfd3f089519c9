/** How near to the optimum an answer is known to be. */
export function describeGap(gap: number): string {
  if (gap === 0) return 'optimal';
  return Number.isFinite(gap)
    ? `within ${Number((100 * gap).toPrecision(2))}% of the optimum at the time limit`
    : 'not proven within the time limit';
}

/** JSON has no Infinity. */
export function gapFigure(gap: number): number | null {
  return Number.isFinite(gap) ? gap : null;
}
