// `expect` counts lost viewers in the viewers' own figures. But a cost or the origin's bytes fall with
// them too, so a search must mind the losses that no condition bounds.
import { sum } from '../../../model/statistics.js';
import type { Expectation, ExpectationOutcome } from '../../../topology/expectations.js';
import type { Result } from '../../results/result.js';
import { lostShareOf } from '../../results/survivors.js';

/** A search overlooks the loss of this share of the viewers. */
export const NEGLIGIBLE_LOSS = 0.01;

/** The figures by which a condition can bound a way to lose viewers. */
const BOUNDED_BY = {
  failed: ['failed', 'delayedStartRatio'],
  abandoned: ['abandoned'],
  playerErrors: ['playerErrors'],
};

/** The share of viewers who were lost in a way that no condition speaks of. */
export function unboundedLoss({ totals }: Result, expect: readonly Expectation[]): number {
  const named = new Set(expect.map(({ path }) => path.at(-1)));
  if (named.has('lostRatio')) return 0;
  const bounded = (['failed', 'abandoned', 'playerErrors'] as const)
    .filter((way) => BOUNDED_BY[way].some((figure) => named.has(figure)))
    .map((way) => totals[way] ?? 0);
  return Math.max(0, lostShareOf(totals) - sum(bounded) / Math.max(1, totals.requests));
}

/** The figure by which a condition was judged. Null if there is none, or the lost viewers leave it no bound. */
export function judgedFigure({
  measured,
  withLostViewers,
}: ExpectationOutcome): ExpectationOutcome['measured'] {
  return withLostViewers === undefined ? measured : withLostViewers;
}
