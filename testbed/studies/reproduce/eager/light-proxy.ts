// Section D.1: one of ten proxies has few requests.
import type { Solver } from '../../../../model/multiple-choice.js';
import { bestResponse, socialOptimum } from '../../../../model/skyscraper/placement.js';
import type { Contents } from '../../../../model/skyscraper/system.js';
import { formatShare } from '../../../../topology/format.js';
import { claimNear, claimThat, evidence, type Reproduction } from '../paper.js';
import {
  LEADING,
  NEARLY_ALL,
  WHOLE,
  areSame,
  contentsChart,
  countOf,
  meanWholeRank,
  overlap,
  wholeOf,
} from './contents.js';
import { ASSUMED, FIGURE_1, FIGURE_2, homogeneous, withDistinct } from './systems.js';

const BETAS = [0, 0.01, 0.1];
const AT_BETAS = `at β = ${BETAS.join(', ')}`;
const [LIGHT, HEAVY] = [0, 1];
const SLIGHT_SAVING = 0.01;

export function figure1(solver: Solver): Reproduction {
  const cases = BETAS.map((beta) => {
    const system = withDistinct(FIGURE_1, beta);
    const { placement } = socialOptimum(system, solver);
    const [light, heavy] = placement as [Contents, Contents];
    const savings = [LIGHT, HEAVY].map(
      (kind) => bestResponse(system, placement, kind, solver).saving,
    );
    const even = socialOptimum(homogeneous(FIGURE_1.totalRate / 10, beta), solver).placement[0]!;
    return { beta, light, heavy, even, saving: Math.max(...savings) };
  });
  const { heavy: free } = cases[0]!;
  const ranks = cases.map(({ heavy }) => meanWholeRank(heavy));
  const saving = Math.max(...cases.map((one) => one.saving));
  const alike = cases.map(({ light, heavy }) => overlap(light, heavy));
  const likeEven = cases.map(({ heavy, even }) => overlap(heavy, even));
  const inCommon = (shares: number[]): string =>
    `${shares.map(formatShare).join(', ')} in common ${AT_BETAS}`;
  const claims = [
    claimThat(
      'eager.many-leading-sets',
      'It is best to cache the leading sets of many objects, not all of a few.',
      evidence(
        'often optimal',
        `${countOf(free, LEADING)} leading sets, ${countOf(free, WHOLE)} whole objects`,
        'more leading sets than whole objects at each β',
      ),
      cases.every(({ heavy }) => countOf(heavy, LEADING) > countOf(heavy, WHOLE)),
    ),
    claimThat(
      'eager.dearer-channels',
      'Dearer regional channels favour caching less popular objects whole.',
      evidence(
        'less popular as β grows',
        `${cases.map(({ heavy }) => wholeOf(heavy)).join('; ')} ${AT_BETAS}`,
        'their mean rank rises with β',
      ),
      ranks.every((rank, index) => rank > (ranks[index - 1] ?? 0)),
    ),
    claimThat(
      'eager.fig1-alike',
      'Figure 1: the light proxy and the heavy ones cache the same.',
      evidence('the same', inCommon(alike), 'identical at each β'),
      alike.every((share) => share === 1),
    ),
    claimThat(
      'eager.fig1-selfish',
      'Figure 1: what is best for all is nearly best for each.',
      evidence('nearly the same', `a selfish move saves ${formatShare(saving)}`, 'at most 1%'),
      saving <= SLIGHT_SAVING,
    ),
    claimThat(
      'eager.fig1-homogeneous',
      'Figure 1: ten equal proxies would cache nearly the same.',
      evidence('nearly identical', inCommon(likeEven), '90% in common at each β'),
      likeEven.every((share) => share >= NEARLY_ALL),
    ),
  ];
  const figures = cases.map(({ beta, light, heavy }) =>
    contentsChart(`β = ${beta}`, { light, heavy }),
  );
  const caption = 'The contents of least total cost, when all proxies have the same capability.';
  return { claims, panels: [{ title: 'Figure 1: one light proxy', caption, figures }] };
}

export function figure2(solver: Solver): Reproduction {
  const system = withDistinct(FIGURE_2, 0);
  const { placement } = socialOptimum(system, solver);
  const [light, heavy] = placement as [Contents, Contents];
  const selfish = bestResponse(system, placement, HEAVY, solver).placement;
  const reply = bestResponse(system, selfish, LIGHT, solver).placement[LIGHT]!;
  const tenth = ASSUMED.objects / 10;
  const claims = [
    claimThat(
      'eager.fig2-least-popular',
      'Figure 2: a small light proxy makes the others cache the least popular objects whole.',
      evidence('the least popular', wholeOf(heavy), 'mean rank in the last tenth'),
      meanWholeRank(heavy) > ASSUMED.objects - tenth,
    ),
    claimThat(
      'eager.fig2-selfish',
      'Figure 2: by themselves, the heavy proxies would cache the most popular objects whole.',
      evidence('the most popular', wholeOf(selfish[HEAVY]!), 'mean rank in the first tenth'),
      meanWholeRank(selfish[HEAVY]!) <= tenth,
    ),
    claimNear(
      'eager.fig2-leading-sets',
      'Figure 2: the small proxy holds the leading sets of about 30 objects.',
      30,
      countOf(light, LEADING),
      5,
    ),
    claimThat(
      'eager.footnote3',
      'Footnote 3: the small proxy keeps its contents after the heavy ones have moved.',
      evidence(
        'unchanged',
        `${wholeOf(reply)}, ${countOf(reply, LEADING)} leading sets`,
        'identical',
      ),
      areSame(reply, light),
    ),
  ];
  const figures = [
    contentsChart('Least total cost', { light, heavy }),
    contentsChart('After each has moved selfishly', { light: reply, heavy: selfish[HEAVY]! }),
  ];
  const caption = 'The light proxy has a quarter of the storage and channels, and β is 0.';
  return { claims, panels: [{ title: 'Figure 2: a small light proxy', caption, figures }] };
}
