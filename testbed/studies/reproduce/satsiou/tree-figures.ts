// Chapter 3: three communities, each with a type-A proxy, below one type-B proxy.
import { fourSchemes, twoPolicies, type Curve, type Range, type Section } from './figure.js';
import { COOPERATIVE, SINGLE, TREE, UNRELATED_TASTES, changed, type Setup } from './setup.js';
import { LENGTH, SKEW, VIDEOS } from './single-figures.js';

export const CAPACITY_B: Range = {
  parameter: 'capacityBlocks',
  label: 'Cache size of proxy B (blocks)',
  values: [180_000, 380_000, 680_000, 1_080_000],
};
export const TASTES: Range = {
  parameter: 'tasteShift',
  label: 'Shifting distance H (ranks)',
  values: [0, 500, 2000],
};
const CLOSE_TASTES: Range = { ...TASTES, values: [0, 25, 100] };
export const FEW_VIDEO_COUNTS: Range = { ...VIDEOS, values: [1000, 2000, 4000] };
export const FEW_LENGTHS: Range = { ...LENGTH, values: [1000, 2000, 4000] };

export const UNRELATED = changed(TREE, UNRELATED_TASTES);
export const MIXED_SKEWS = changed(TREE, { otherSkews: [0.4, 0.6] });
export const FLAT_NEIGHBOURS = changed(TREE, { otherSkews: [0.8, 0.8] });

const TREE_AND_SINGLE: Curve[] = [
  { name: 'Tree, H = 0', setup: TREE },
  { name: 'Single proxy', setup: SINGLE },
];

function eachCommunity(setup: Setup): Curve[] {
  return [
    { name: 'I, s = 0.2', setup, community: 'c1' },
    { name: 'II, s = 0.4', setup, community: 'c2' },
    { name: 'III, s = 0.6', setup, community: 'c3' },
  ];
}

function withCooperation(curves: Curve[]): Curve[] {
  const cooperating = curves.map((curve) => ({
    ...curve,
    name: `${curve.name}, cooperative`,
    setup: changed(curve.setup, COOPERATIVE),
  }));
  return [...curves, ...cooperating];
}

export const TREE_SECTIONS: Section[] = [
  {
    title: 'The tree: cache size and tastes',
    caption: 'At H = 0 the communities start from one ranking; at H = 2000 from unrelated ones.',
    figures: [
      { name: 'Figure 3.4', metric: 'byteHitRatio', range: CAPACITY_B, curves: twoPolicies(TREE) },
      {
        name: 'Figure 3.5 (a)',
        metric: 'byteHitRatio',
        range: CLOSE_TASTES,
        curves: fourSchemes(TREE),
      },
      { name: 'Figure 3.5 (b)', metric: 'byteHitRatio', range: TASTES, curves: fourSchemes(TREE) },
      {
        name: 'Figure 3.6',
        metric: 'prefixMissRatio',
        range: TASTES,
        curves: withCooperation(twoPolicies(TREE)),
      },
      {
        name: 'Figure 3.7',
        metric: 'segmentReplacements',
        range: TASTES,
        curves: fourSchemes(TREE),
      },
      {
        name: 'Figure 3.8, H = 2000',
        metric: 'byteHitRatio',
        range: CAPACITY_B,
        curves: twoPolicies(UNRELATED),
      },
    ],
  },
  {
    title: 'The tree against three single proxies',
    caption: 'Both have 1,200,000 blocks in all, under LRLFU with pyramid segments.',
    figures: [
      {
        name: 'Figure 3.9',
        metric: 'byteHitRatio',
        range: SKEW,
        curves: [...TREE_AND_SINGLE, { name: 'Tree, H = 2000', setup: UNRELATED }],
      },
      {
        name: 'Section 3.4.2, number of videos',
        metric: 'byteHitRatio',
        range: FEW_VIDEO_COUNTS,
        curves: TREE_AND_SINGLE,
      },
      {
        name: 'Section 3.4.2, video length',
        metric: 'byteHitRatio',
        range: FEW_LENGTHS,
        curves: TREE_AND_SINGLE,
      },
    ],
  },
  {
    title: 'The tree: communities that differ in skew',
    caption: 'Each curve is one community, under LRLFU with pyramid segments.',
    figures: [
      {
        name: 'Figure 3.10',
        metric: 'byteHitRatio',
        range: TASTES,
        curves: eachCommunity(MIXED_SKEWS),
      },
      {
        name: 'Figure 3.11',
        metric: 'prefixMissRatio',
        range: TASTES,
        curves: withCooperation(eachCommunity(MIXED_SKEWS)),
      },
      {
        name: 'Figure 3.12',
        metric: 'byteHitRatio',
        range: CAPACITY_B,
        curves: [
          { name: 'I, the others at s = 0.2', setup: TREE, community: 'c1' },
          { name: 'I, the others at s = 0.8', setup: FLAT_NEIGHBOURS, community: 'c1' },
        ],
      },
    ],
  },
];
