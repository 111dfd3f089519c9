// The paper's steps of reasoning about allocation, each checked on the fifty assets.
import { allocateByA1 } from '../../../../model/patching/greedy-allocation.js';
import { sum } from '../../../../model/statistics.js';
import { formatShare } from '../../../../topology/format.js';
import { claimNear, claimThat, evidence, type Claim, type Reproduction } from '../paper.js';
import { ASSETS, JITTER_MS, NEGLIGIBLE, mbpsOf } from './allocation.js';
import { BATCH_PATCHING, catalogBytes, drawAssets, problemsOf } from './assets.js';

/** The least storage, in per cent of the catalogue, at which batching alone has a solution. */
function leastBatchingStorage(requestsPerSecond: number): number {
  const assets = drawAssets(1, requestsPerSecond);
  const { curves } = problemsOf(assets, {
    ...BATCH_PATCHING,
    jitterMs: JITTER_MS,
    scheme: 'batching',
  })(0);
  const least = curves.map((curve) => Math.min(...curve.map(({ storageBytes }) => storageBytes)));
  return Number(((100 * sum(least)) / catalogBytes(assets)).toFixed(1));
}

function batchingClaims(): Claim[] {
  const rates = [0.1, 1, 10];
  const least = rates.map(leastBatchingStorage);
  return [
    claimThat(
      'venkatramani.batching-infeasible',
      'With jitter, batching alone has no solution when storage is small.',
      evidence(
        'no solution',
        `below ${least.join('%, ')}% of the catalogue at ${rates.join(', ')} requests a second`,
        'a threshold above 0 at each rate',
      ),
      least.every((percent) => percent > 0),
    ),
    claimNear(
      'venkatramani.batching-threshold',
      'That threshold is 5% of the catalogue.',
      5,
      least[1]!,
      1,
    ),
  ];
}

export function reasoning(): Reproduction {
  const { curves, limits } = problemsOf(ASSETS, BATCH_PATCHING)(0.1);
  const kinked = curves.filter((curve) => {
    const gains = curve
      .slice(1)
      .map((next, at) => curve[at]!.backboneBytesPerMs - next.backboneBytesPerMs);
    return gains.some((gain, at) => gain > gains[at - 1]! * (1 + 1e-6));
  }).length;
  const negated = curves.map((curve) =>
    curve.map((one) => ({ ...one, backboneBytesPerMs: -one.backboneBytesPerMs })),
  );
  const excess = -mbpsOf(allocateByA1(negated, limits)) / mbpsOf(allocateByA1(curves, limits)) - 1;
  const claims = [
    ...batchingClaims(),
    claimThat(
      'venkatramani.diminishing-gains',
      "Each further grain of a prefix saves less, as A1's optimality needs.",
      evidence(
        'taken for granted',
        `${kinked} of ${curves.length} curves are not convex`,
        'all convex',
      ),
      kinked === 0,
    ),
    claimThat(
      'venkatramani.pseudocode',
      "Figure 5's pseudocode, with its gain as printed, is the greedy algorithm.",
      evidence('the same', `${formatShare(excess)} more backbone at 10% storage`, 'within 1%'),
      excess <= NEGLIGIBLE,
    ),
  ];
  return { claims, panels: [] };
}
