// Most figures leave out the viewers who were lost, so a run can meet its conditions by losing them.
import { sum } from '../../../model/statistics.js';
import type { Expectation, ExpectationOutcome } from '../../../topology/expectations.js';
import type { Result } from '../../results/result.js';

/** A search overlooks the loss of this share of the viewers. */
export const NEGLIGIBLE_LOSS = 0.01;

/** Each way to lose a viewer, with the figures by which a condition can bound it. */
const BOUNDED_BY = {
  failed: ['failed', 'delayedStartRatio'],
  abandoned: ['abandoned'],
};

/** The share of viewers who were lost in a way that no condition speaks of. */
export function unboundedLoss({ totals }: Result, expect: readonly Expectation[]): number {
  const named = new Set(expect.map(({ path }) => path.at(-1)));
  const lost = (['failed', 'abandoned'] as const)
    .filter((way) => !BOUNDED_BY[way].some((figure) => named.has(figure)))
    .map((way) => totals[way] ?? 0);
  return sum(lost) / Math.max(1, totals.requests);
}

/** The figure by which a condition was judged. Null if there is none, or the lost viewers leave it no bound. */
export function judgedFigure({
  measured,
  withLostViewers,
}: ExpectationOutcome): ExpectationOutcome['measured'] {
  return withLostViewers === undefined ? measured : withLostViewers;
}
