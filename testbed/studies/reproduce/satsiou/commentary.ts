import type { Commentary } from '../paper.js';
import { DELAYS, HITS, REPLACEMENTS, leadsAt, type Evidence } from './evidence.js';
import { setupsAlong } from './figure.js';
import {
  LRLFU_FIXED,
  LRLFU_PYRAMID,
  LRU_FIXED,
  LRU_PYRAMID,
  SINGLE,
  TREE,
  changed,
  type Metric,
  type Setup,
} from './setup.js';
import { CAPACITY_B, FLAT_NEIGHBOURS, UNRELATED } from './tree-figures.js';

const PLACES = {
  'Section 2.3.3, Figure 2.2': ['large-segments', 'segments-512-and-960'],
  'Section 2.3.3.1': [
    'lrlfu-byte-hit-gain',
    'lrlfu-delay-gain',
    'lrlfu-replacement-gain',
    'lrlfu-gains-more-fixed',
    'lrlfu-either-segments',
    'lru-prefers-pyramid',
    'fixed-fewer-replacements',
  ],
  'Sections 2.3.3.1 and 2.3.3.2': [
    'lrlfu-more-hits',
    'lrlfu-fewer-delays',
    'lrlfu-fewer-replacements',
  ],
  'Section 2.3.3.1, Figures 2.3 to 2.5': ['size-trends'],
  'Section 2.3.3.1, Figure 2.6': ['lru-prefers-fixed-at-5'],
  'Section 2.3.3.2, Figures 2.15 to 2.17': ['skew-trends'],
  'Section 2.3.3.2, Figures 2.18 to 2.20': [
    'shift-50-hits',
    'shift-50-others',
    'shift-150-hits',
    'shift-150-others',
  ],
  'Section 2.3.3.2, Figures 2.21 to 2.23': ['rare-shifts'],
  'Section 3.4.1': ['tree-delays', 'tree-replacement-gain'],
  'Section 3.4.1, Figures 2.3 and 3.4': [
    'single-byte-hits',
    'tree-byte-hits',
    'tree-byte-hit-gain',
    'tree-380000',
  ],
  'Section 3.4.2': ['tree-lrlfu-any-size', 'skewed-neighbour-helps'],
  'Section 3.4.2, Figure 3.5': ['unrelated-byte-hits', 'unrelated-byte-hit-gain'],
  'Section 3.4.2, Figures 3.5 to 3.7': ['tree-lrlfu-better'],
  'Section 3.4.2, Figure 3.6': [
    'cooperation',
    'cooperation-unrelated',
    'cooperation-lru',
    'cooperation-lru-unrelated',
  ],
  'Section 3.4.2, Figures 2.11 and 3.7': ['unrelated-replacement-gain'],
  'Section 3.4.2, Figure 3.8': ['unrelated-680000'],
  'Section 3.4.2, Figure 3.9': ['tree-always-better', 'tree-gain-grows'],
  'Section 3.4.2, Figure 3.10': ['mixed-skews'],
  'Section 3.4.2, Figure 3.11': ['cooperation-mixed-skews'],
  'Section 3.4.2, Figure 3.12': ['flat-neighbours'],
};

/**
 * LRLFU against an LRU-i whose first segment after the prefix has i = 1, at the same seeds: the gain
 * in byte hits, and the cut in replacements as a share of LRLFU's. A test measures them again.
 */
export const NUMBERED_FROM_ONE = { hitGain: 0.068, replacementCut: 0.317 };

const shown = (value: number): string => value.toFixed(3);
const blocks = (count: number): string => count.toLocaleString('en-US');

function headlineReasons(evidence: Evidence): Commentary['reasons'] {
  const rival = changed(SINGLE, LRU_PYRAMID);
  const ofOwn = (metric: Metric): string =>
    shown(evidence.lead(SINGLE, rival, metric) / evidence.mean(SINGLE, metric));
  return {
    'lrlfu-byte-hit-gain':
      'It depends on how LRU-i numbers its segments. Here the first after the prefix has i = 6, ' +
      `since the thesis counts six in the prefix. With i = 1 the gain is ${NUMBERED_FROM_ONE.hitGain}. ` +
      'That the thesis ran it so is a guess.',
    'lrlfu-delay-gain':
      'The thesis does not say what its percentage is a share of. As a share of ' +
      `LRLFU's figure, and not LRU-i's, the cut is ${ofOwn(DELAYS)}. That it is meant so is a guess.`,
    'lrlfu-replacement-gain':
      `As a share of LRLFU's figure, and not LRU-i's, the cut is ${ofOwn(REPLACEMENTS)}. If LRU-i ` +
      `also numbers segments from 1, it is ${NUMBERED_FROM_ONE.replacementCut}. These two readings bring ` +
      'all three headline gains within 0.02, but they are guesses.',
  };
}

function shiftReason(evidence: Evidence): string {
  const atFifty = [changed(SINGLE, { shiftDistance: 50 })];
  const [pyramid] = leadsAt(evidence, atFifty, [LRLFU_PYRAMID, LRU_PYRAMID], [HITS]);
  const [fixed] = leadsAt(evidence, atFifty, [LRLFU_FIXED, LRU_FIXED], [HITS]);
  return (
    `LRLFU's lead is ${shown(pyramid!)} with the pyramid and ${shown(fixed!)} with fixed segments. ` +
    'The thesis gives no number for "almost identically", so the limit is Streambed\'s.'
  );
}

function treeReasons(evidence: Evidence): Commentary['reasons'] {
  const hits = (setup: Setup): number => evidence.mean(setup, HITS);
  const breakEven = (capacityBlocks: number): string => {
    const [at, above] = [capacityBlocks, 680_000].map((size) =>
      hits(changed(TREE, { capacityBlocks: size })),
    ) as [number, number];
    const share = (hits(SINGLE) - at) / (above - at);
    return blocks(10_000 * Math.round((capacityBlocks + share * (680_000 - capacityBlocks)) / 1e4));
  };
  const exceptions = [TREE, UNRELATED]
    .flatMap((tree) => setupsAlong(CAPACITY_B, tree))
    .filter((tree) => evidence.lead(tree, changed(tree, LRU_PYRAMID), HITS) <= 0)
    .map(({ capacityBlocks, tasteShift }) => `${blocks(capacityBlocks)} (H = ${tasteShift})`);
  const gaps = CAPACITY_B.values.map((capacityBlocks) => {
    const [beside, alike] = [FLAT_NEIGHBOURS, TREE].map((tree) =>
      changed(tree, { capacityBlocks }),
    );
    return `${shown(evidence.lead(beside!, alike!, HITS, 'c1'))} at ${blocks(capacityBlocks)}`;
  });
  const rise = evidence.mean(UNRELATED, REPLACEMENTS) / evidence.mean(TREE, REPLACEMENTS) - 1;
  return {
    'tree-byte-hit-gain':
      'The thesis divides two rounded ratios, "around" 0.69 and 0.51. Before rounding they could ' +
      `give any gain from 0.33 to 0.376. Here they are ${shown(hits(TREE))} and ${shown(hits(SINGLE))}.`,
    'tree-380000':
      `The curve is steep there: between its points it meets the single proxies' ratio at about ` +
      `${breakEven(380_000)} blocks. The thesis compares two plots, and gives no number for the ` +
      'tree. That it took the nearest point is a guess.',
    'unrelated-replacement-gain':
      `The cause is not known. From H = 0 to 2000 the tree's replacements rise by ${shown(rise)} ` +
      "here. The thesis's two cuts, 0.31 and 0.2, mean a rise of 0.16.",
    'tree-lrlfu-any-size':
      `LRU-i is ahead at these sizes of B: ${exceptions.join(', ')}. The thesis says "in any case" ` +
      'without naming the sizes that it tried. That it left out such small ones is a guess.',
    'flat-neighbours':
      `By the size of B, the gaps are ${gaps.join(', ')}. The thesis gives no number for "a slight ` +
      'deterioration", and the limit, which is Streambed\'s, counts a gain as a gap too.',
  };
}

export function commentaryOn(evidence: Evidence): Commentary {
  return {
    places: PLACES,
    reasons: {
      ...headlineReasons(evidence),
      'shift-50-hits': shiftReason(evidence),
      ...treeReasons(evidence),
    },
  };
}
