// Section D.2: one of ten proxies has many requests.
import type { Solver } from '../../../../model/multiple-choice.js';
import {
  bestResponse,
  playSelfishly,
  socialOptimum,
} from '../../../../model/skyscraper/placement.js';
import type { Contents } from '../../../../model/skyscraper/system.js';
import { formatShare } from '../../../../topology/format.js';
import { claimThat, evidence, type Claim, type Reproduction } from '../paper.js';
import { areSame, contentsChart, meanWholeRank, overlap, storageOf, wholeOf } from './contents.js';
import {
  FIGURE_3,
  FIGURE_4,
  LARGE_LIGHT,
  homogeneous,
  withDistinct,
  type Distinct,
} from './systems.js';

const [HEAVY, LIGHT] = [0, 1];
const MAX_MOVES = 20;

export function figure3(solver: Solver): Reproduction {
  const beta = 0.1;
  const system = withDistinct(FIGURE_3, beta);
  const { placement } = socialOptimum(system, solver);
  const [heavy, light] = placement as [Contents, Contents];
  const [slow, fast] = [1, 2].map(
    (rate) => socialOptimum(homogeneous(rate, beta), solver).placement[0]!,
  ) as [Contents, Contents];
  const plays = [HEAVY, LIGHT].map((firstKind) =>
    playSelfishly(system, placement, { firstKind, maxMoves: MAX_MOVES }, solver),
  );
  const endings = plays.map(({ outcome, cycleMoves }) =>
    outcome === 'cycle' ? `a cycle of ${cycleMoves} moves` : outcome,
  );
  const rank = meanWholeRank(light);
  const claims = [
    claimThat(
      'eager.fig3-compromise',
      'Figure 3: all cache alike, between what suits equal proxies at rates 1 and 2.',
      evidence(
        'a compromise',
        `${wholeOf(light)}, against ${wholeOf(slow)} and ${wholeOf(fast)}`,
        'identical, with a mean rank between the two',
      ),
      areSame(heavy, light) && meanWholeRank(slow) < rank && rank < meanWholeRank(fast),
    ),
    claimThat(
      'eager.fig3-unstable',
      'Figure 3: proxies that optimise in turn may never settle.',
      evidence('may be unstable', endings.join('; '), 'no equilibrium, whoever moves first'),
      plays.every(({ outcome }) => outcome !== 'equilibrium'),
    ),
  ];
  const moved = plays[HEAVY]!.moves.slice(0, 2).at(-1)?.placement ?? placement;
  const figures = [
    contentsChart('Least total cost', { heavy, light }),
    contentsChart('After two selfish moves', { heavy: moved[HEAVY]!, light: moved[LIGHT]! }),
  ];
  const caption = 'One proxy has half of all requests, and β is 0.1.';
  return { claims, panels: [{ title: 'Figure 3: one heavy proxy', caption, figures }] };
}

interface Doubled {
  /** The proxy with twice the capability, and the others, at least total cost. */
  large: Contents;
  others: Contents;
  /** The large one's best response to that. */
  selfish: Contents;
  saving: number;
}

function solveDoubled(setting: Distinct, beta: number, solver: Solver): Doubled {
  const system = withDistinct(setting, beta);
  const { placement } = socialOptimum(system, solver);
  const { placement: moved, saving } = bestResponse(system, placement, 0, solver);
  return { large: placement[0]!, others: placement[1]!, selfish: moved[0]!, saving };
}

function spareCapacityClaim(load: string, { large, others, selfish }: Doubled): Claim {
  return claimThat(
    `eager.double-capacity-${load}`,
    `At β = 0.1, a ${load} proxy's double capacity is no use to all, but it would use it itself.`,
    evidence(
      'unused, but used selfishly',
      `${storageOf(large)} units cached, and ${storageOf(selfish)} selfishly`,
      'the same contents as the others, and more by itself',
    ),
    areSame(large, others) && storageOf(selfish) > storageOf(large),
  );
}

export function figure4(solver: Solver): Reproduction {
  const [free, cheap, dear] = [0, 0.01, 0.1].map((beta) =>
    solveDoubled(FIGURE_4, beta, solver),
  ) as [Doubled, Doubled, Doubled];
  const alike = [cheap, dear].map(({ large, others }) => overlap(large, others));
  const claims = [
    spareCapacityClaim('light', solveDoubled(LARGE_LIGHT, 0.1, solver)),
    spareCapacityClaim('heavy', dear),
    claimThat(
      'eager.fig4-social-is-selfish',
      'Figure 4: at β = 0, each proxy caches what is best for itself.',
      evidence(
        'the same',
        `${wholeOf(free.large)}; selfishly ${wholeOf(free.selfish)}, saving ${formatShare(free.saving)}`,
        'identical',
      ),
      areSame(free.large, free.selfish),
    ),
    claimThat(
      'eager.fig4-identical',
      'Figure 4: at β > 0, the large heavy proxy caches exactly what the others do.',
      evidence(
        'exactly the same',
        `${alike.map(formatShare).join(', ')} in common at β = 0.01, 0.1`,
        'identical at both',
      ),
      alike.every((share) => share === 1),
    ),
  ];
  const figures = [
    contentsChart('Least total cost, β = 0', { heavy: free.large, light: free.others }),
    contentsChart('Least total cost, β = 0.1', { heavy: dear.large, light: dear.others }),
    contentsChart('The heavy proxy selfish, β = 0.1', { heavy: dear.selfish, light: dear.others }),
  ];
  const caption = 'One proxy has a fifth of all requests, and twice the storage and channels.';
  return { claims, panels: [{ title: 'Figure 4: a large heavy proxy', caption, figures }] };
}
