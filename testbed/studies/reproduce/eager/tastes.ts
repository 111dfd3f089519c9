// Section D.3: four groups of regions, each with its own favourites.
import type { Solver } from '../../../../model/multiple-choice.js';
import { bestResponse, symmetricOptimum } from '../../../../model/skyscraper/placement.js';
import type { Contents, Placement, System } from '../../../../model/skyscraper/system.js';
import { formatShare } from '../../../../topology/format.js';
import type { Chart } from '../../../report/charts/chart.js';
import { claimThat, evidence, type Reproduction } from '../paper.js';
import { NEARLY_ALL, WHOLE, contentsChart, countOf, overlap } from './contents.js';
import { withTastes } from './systems.js';

const SHARES = [0.25, 0.5, 0.75, 0.9];
const STRONGEST = 0.9;
const CAPABILITIES = [1, 3];
/** The most popular fifth of a group. */
const POPULAR_RANKS = 10;

interface Case {
  share: number;
  capability: number;
  /** What one region holds of its own group, and of another, by rank. */
  preferred: Contents;
  other: Contents;
  /** The share of their bytes that two regions of different tastes have in common. */
  common: number;
  loneSaving: number;
}

/** What one proxy saves by leaving its group's contents. */
function loneSavingOf(system: System, placement: Placement, solver: Solver): number {
  const [first, ...rest] = system.kinds;
  const kinds = [{ ...first!, proxies: 1 }, { ...first!, proxies: first!.proxies - 1 }, ...rest];
  return bestResponse({ ...system, kinds }, [placement[0]!, ...placement], 0, solver).saving;
}

function solveCase(share: number, capability: number, solver: Solver): Case {
  const system = withTastes(share, capability);
  const { placement } = symmetricOptimum(system, solver);
  const ofGroup = (group: number): Contents =>
    placement[0]!.filter((_, object) => object % placement.length === group);
  return {
    share,
    capability,
    preferred: ofGroup(0),
    other: ofGroup(1),
    common: overlap(placement[0]!, placement[1]!),
    loneSaving: loneSavingOf(system, placement, solver),
  };
}

export function figures5to7(solver: Solver): Reproduction {
  const cases = CAPABILITIES.flatMap((capability) =>
    SHARES.map((share) => solveCase(share, capability, solver)),
  );
  const leastCommon = Math.min(
    ...cases.flatMap((one) => (one.share < STRONGEST ? one.common : [])),
  );
  const strong = cases.filter(({ share }) => share === STRONGEST);
  const firstDifferences = strong.map(
    ({ preferred, other }) => preferred.findIndex((sets, rank) => sets !== other[rank]) + 1,
  );
  const wholes = cases
    .filter(({ capability }) => capability === 1)
    .map(({ preferred, other }) => countOf(preferred, WHOLE) + 3 * countOf(other, WHOLE));
  const loneSaving = Math.max(...cases.map((one) => one.loneSaving));
  const claims = [
    claimThat(
      'eager.tastes-alike',
      'Up to a preference of 75%, regions of different tastes cache nearly the same.',
      evidence(
        'nearly identical',
        `at least ${formatShare(leastCommon)} in common`,
        'at least 90%',
      ),
      leastCommon >= NEARLY_ALL,
    ),
    claimThat(
      'eager.tastes-diverge',
      'At a preference of 90% they diverge, but only in the less popular objects.',
      evidence(
        'the least popular diverge',
        `from ranks ${firstDifferences.join(' and ')} of 50, at 1 and 3 times the capability`,
        `under 90% in common, with the first ${POPULAR_RANKS} ranks alike`,
      ),
      strong.every(({ common }) => common < NEARLY_ALL) &&
        firstDifferences.every((rank) => rank > POPULAR_RANKS),
    ),
    claimThat(
      'eager.tastes-leading-sets',
      'Different tastes favour caching leading sets over whole objects.',
      evidence(
        'an increased tendency',
        `${wholes.join(', ')} whole objects at preferences of ${SHARES.join(', ')}`,
        'no more whole objects at the strongest preference than with none',
      ),
      wholes.at(-1)! <= wholes[0]!,
    ),
    claimThat(
      'eager.symmetry',
      'With symmetric tastes, what is best for all is best for each.',
      evidence('by symmetry', `a lone proxy saves up to ${formatShare(loneSaving)}`, 'no saving'),
      loneSaving === 0,
    ),
  ];
  const chart = (title: string, capability: number, group: 'preferred' | 'other'): Chart => {
    const shown = cases.filter((one) => one.capability === capability && one.share > SHARES[0]!);
    const series = shown.map((one) => [`preference ${one.share}`, one[group]] as const);
    return contentsChart(title, Object.fromEntries(series));
  };
  const figures = [
    chart('Figure 5: the preferred group', 1, 'preferred'),
    chart('Figure 6: another group', 1, 'other'),
    chart('Figure 7: the preferred group, at three times the capability', 3, 'preferred'),
  ];
  const caption = 'What a region caches when this share of its requests goes to its own group.';
  return { claims, panels: [{ title: 'Figures 5 to 7: different tastes', caption, figures }] };
}
