// What chapter 3 says of the tree.
import type { Claim } from '../paper.js';
import {
  DELAYS,
  HITS,
  METRICS,
  REPLACEMENTS,
  allClose,
  always,
  leadsOfLrlfu,
  near,
  same,
  type Evidence,
} from './evidence.js';
import { changesAlong, setupsAlong } from './figure.js';
import { COOPERATIVE, LRU_PYRAMID, SINGLE, TREE, changed, type Setup } from './setup.js';
import { SKEW } from './single-figures.js';
import {
  CAPACITY_B,
  FEW_LENGTHS,
  FEW_VIDEO_COUNTS,
  FLAT_NEIGHBOURS,
  MIXED_SKEWS,
  TASTES,
  UNRELATED,
} from './tree-figures.js';

const COMMUNITIES = ['c1', 'c2', 'c3'];

/** Against a single proxy for each community, with the same capacity in all. */
function topologyClaims(evidence: Evidence): Claim[] {
  const replacementCut = (tree: Setup): number =>
    1 -
    evidence.mean(tree, REPLACEMENTS) / (COMMUNITIES.length * evidence.mean(SINGLE, REPLACEMENTS));
  const hitsAt = (tree: Setup, capacityBlocks: number): number =>
    evidence.mean(changed(tree, { capacityBlocks }), HITS);
  const singleHits = evidence.mean(SINGLE, HITS);
  return [
    near('tree-byte-hits', 'Byte hit ratio of the tree', 0.69, evidence.mean(TREE, HITS)),
    near(
      'tree-byte-hit-gain',
      "The tree's gain in byte hits over single proxies",
      0.35,
      evidence.gain(TREE, SINGLE, HITS),
    ),
    near('tree-replacement-gain', "The tree's cut in replacements", 0.31, replacementCut(TREE)),
    same(
      'tree-delays',
      'Delayed starts of the tree, against single proxies',
      evidence.mean(TREE, DELAYS),
      evidence.mean(SINGLE, DELAYS),
    ),
    same(
      'tree-380000',
      'Byte hit ratio of a tree with 380,000 blocks at B, against single proxies',
      hitsAt(TREE, 380_000),
      singleHits,
    ),
    near(
      'unrelated-byte-hits',
      'Byte hit ratio of the tree at H = 2000',
      0.61,
      evidence.mean(UNRELATED, HITS),
    ),
    near(
      'unrelated-byte-hit-gain',
      "The tree's gain in byte hits at H = 2000",
      0.2,
      evidence.gain(UNRELATED, SINGLE, HITS),
    ),
    near(
      'unrelated-replacement-gain',
      "The tree's cut in replacements at H = 2000",
      0.2,
      replacementCut(UNRELATED),
    ),
    same(
      'unrelated-680000',
      'Byte hit ratio of a tree with 680,000 blocks at B and H = 2000, against single proxies',
      hitsAt(UNRELATED, 680_000),
      singleHits,
    ),
  ];
}

function trendClaims(evidence: Evidence): Claim[] {
  const gainsWithSkew = [TREE, UNRELATED].map((tree) =>
    changesAlong(SKEW).map((skew) =>
      evidence.gain(changed(tree, skew), changed(SINGLE, skew), HITS),
    ),
  );
  const leadsWithSize = [FEW_VIDEO_COUNTS, FEW_LENGTHS]
    .flatMap(changesAlong)
    .map((size) => evidence.lead(changed(TREE, size), changed(SINGLE, size), HITS));
  return [
    always(
      'tree-lrlfu-better',
      'In the tree LRLFU is better than LRU-i in all three metrics, at every H',
      leadsOfLrlfu(evidence, setupsAlong(TASTES, TREE), METRICS),
    ),
    always(
      'tree-lrlfu-any-size',
      'In the tree LRLFU has more byte hits than LRU-i at every size of B, for H = 0 and 2000',
      [TREE, UNRELATED]
        .flatMap((tree) => setupsAlong(CAPACITY_B, tree))
        .map((tree) => evidence.lead(tree, changed(tree, LRU_PYRAMID), HITS)),
    ),
    always(
      'tree-always-better',
      'The tree has more byte hits than single proxies at every s, V and M',
      [...gainsWithSkew.flat(), ...leadsWithSize],
    ),
    always(
      'tree-gain-grows',
      "The tree's gain in byte hits grows with s",
      gainsWithSkew.flatMap((gains) => gains.slice(1).map((gain, index) => gain - gains[index]!)),
    ),
  ];
}

function cooperationClaims(evidence: Evidence): Claim[] {
  const cut = (tree: Setup): number => evidence.gain(changed(tree, COOPERATIVE), tree, DELAYS);
  const statement = "Cooperation's cut in delayed starts";
  return [
    near('cooperation', statement, 0.66, cut(TREE)),
    near('cooperation-unrelated', `${statement} at H = 2000`, 0.82, cut(UNRELATED)),
    near('cooperation-lru', `${statement} under LRU-i`, 0.79, cut(changed(TREE, LRU_PYRAMID))),
    near(
      'cooperation-lru-unrelated',
      `${statement} under LRU-i at H = 2000`,
      0.83,
      cut(changed(UNRELATED, LRU_PYRAMID)),
    ),
    always(
      'cooperation-mixed-skews',
      'Cooperation cuts the delayed starts of all three communities when their skews differ',
      setupsAlong(TASTES, MIXED_SKEWS).flatMap((tree) =>
        COMMUNITIES.map((name) => evidence.lead(changed(tree, COOPERATIVE), tree, DELAYS, name)),
      ),
    ),
  ];
}

function mixedSkewClaims(evidence: Evidence): Claim[] {
  const allFlat = changed(TREE, { skew: 0.8 });
  return [
    allClose(
      'mixed-skews',
      "Community I's byte hit ratio beside s = 0.4 and 0.6, against that beside s = 0.2, at every H",
      'almost the same',
      changesAlong(TASTES).map((tastes) =>
        evidence.lead(changed(MIXED_SKEWS, tastes), changed(TREE, tastes), HITS, 'c1'),
      ),
    ),
    allClose(
      'flat-neighbours',
      "Community I's byte hit ratio beside s = 0.8, against that beside s = 0.2, at every size of B",
      'almost the same',
      changesAlong(CAPACITY_B).map((size) =>
        evidence.lead(changed(FLAT_NEIGHBOURS, size), changed(TREE, size), HITS, 'c1'),
      ),
    ),
    always(
      'skewed-neighbour-helps',
      'Communities at s = 0.8 have more byte hits beside one at s = 0.2',
      COMMUNITIES.slice(1).map((name) => evidence.lead(FLAT_NEIGHBOURS, allFlat, HITS, name)),
    ),
  ];
}

export function treeClaims(evidence: Evidence): Claim[] {
  return [topologyClaims, trendClaims, cooperationClaims, mixedSkewClaims].flatMap((claims) =>
    claims(evidence),
  );
}
