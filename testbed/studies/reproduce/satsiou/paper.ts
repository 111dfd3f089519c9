import type { Paper, Reproduction } from '../paper.js';
import { replaySeeds } from '../replay-seeds.js';
import { commentaryOn } from './commentary.js';
import { Evidence } from './evidence.js';
import { chartOf, setupsAlong } from './figure.js';
import { keyOf, metricOf, variantOf, type Samples, type Setup } from './setup.js';
import { singleClaims } from './single-claims.js';
import { SINGLE_SECTIONS } from './single-figures.js';
import { treeClaims } from './tree-claims.js';
import { TREE_SECTIONS } from './tree-figures.js';

const SEEDS = [1, 2, 3];
const SECTIONS = [...SINGLE_SECTIONS, ...TREE_SECTIONS];

/** Each once, however many figures show it. The claims need no others. */
export function distinctSetups(): Setup[] {
  const setups = SECTIONS.flatMap(({ figures }) => figures).flatMap(({ range, curves }) =>
    curves.flatMap(({ setup }) => setupsAlong(range, setup)),
  );
  return [...new Map(setups.map((setup) => [keyOf(setup), setup])).values()];
}

export async function simulate(
  setups: Setup[],
  progress: (share: number) => void,
  signal: AbortSignal,
): Promise<Samples> {
  const resultsOf = await replaySeeds(setups.map(variantOf), SEEDS, progress, signal);
  return (setup, metric, community) =>
    resultsOf(variantOf(setup)).map((result) => metricOf(result, metric, community));
}

export function reproductionFrom(samples: Samples): Reproduction {
  const evidence = new Evidence(samples);
  return {
    method:
      `${distinctSetups().length} scenarios on the replay engine, each from cold caches, with ` +
      `100,000 requests a community and at seeds ${SEEDS.join(', ')}. Claims are judged by the ` +
      'means over the seeds; plots add 95% confidence intervals. A gain or a cut is a share of ' +
      'the figure that it improves on.',
    claims: [...singleClaims(evidence), ...treeClaims(evidence)],
    commentary: commentaryOn(evidence),
    panels: SECTIONS.map((section) => ({
      ...section,
      figures: section.figures
        .map((figure) => chartOf(figure, samples))
        .sort((a, b) => a.title.localeCompare(b.title, 'en', { numeric: true })),
    })),
  };
}

export const paper: Paper = {
  citation:
    'Anna Satsiou, "Frequency-Based Cache Management Policies for Collaborative and ' +
    'Non-Collaborative Topologies of Segment Based Video Caching Proxies", M.Sc. thesis, ' +
    'Technical University of Crete, 2004.',
  reproduce: async (progress, signal) =>
    reproductionFrom(await simulate(distinctSetups(), progress, signal)),
};
