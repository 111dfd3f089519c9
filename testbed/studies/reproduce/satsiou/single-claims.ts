// What chapter 2 says of one proxy.
import type { Claim } from '../paper.js';
import {
  DELAYS,
  HITS,
  METRICS,
  REPLACEMENTS,
  allClose,
  always,
  higher,
  leadsAt,
  leadsOfLrlfu,
  near,
  same,
  type Evidence,
} from './evidence.js';
import { setupsAlong, type Range } from './figure.js';
import {
  LRLFU_FIXED,
  LRLFU_PYRAMID,
  LRU_FIXED,
  LRU_PYRAMID,
  SINGLE,
  changed,
  type Change,
  type Metric,
  type Setup,
} from './setup.js';
import {
  CAPACITY,
  LENGTH,
  PREFIX_SHARE,
  SHIFT_PERIOD,
  SKEW,
  STEEP_SHIFTS,
  VIDEOS,
} from './single-figures.js';

const PREFIX_BLOCKS = 32;
const SCHEMES = [LRLFU_PYRAMID, LRLFU_FIXED, LRU_PYRAMID, LRU_FIXED];

/** The defaults, and each other point of the ranges. */
function pointsOf(...ranges: Range[]): Setup[] {
  const others = ranges.flatMap((range) =>
    setupsAlong(range, SINGLE).filter(
      (setup) => setup[range.parameter] !== SINGLE[range.parameter],
    ),
  );
  return [SINGLE, ...others];
}

/** What each step along a range loses, under every scheme. */
function lossesAlong(evidence: Evidence, range: Range, metric: Metric): number[] {
  return SCHEMES.flatMap((scheme) => {
    const setups = setupsAlong(range, changed(SINGLE, scheme));
    return setups.slice(1).map((next, index) => evidence.lead(setups[index]!, next, metric));
  });
}

function policyClaims(evidence: Evidence): Claim[] {
  const gain = (metric: Metric): number =>
    evidence.gain(SINGLE, changed(SINGLE, LRU_PYRAMID), metric);
  const fixedGain = evidence.gain(changed(SINGLE, LRLFU_FIXED), changed(SINGLE, LRU_FIXED), HITS);
  const points = pointsOf(CAPACITY, VIDEOS, LENGTH, PREFIX_SHARE, SKEW);
  // Where every prefix fits there is no choice to make, and so no policy is better.
  const crowded = points.filter(
    (setup) => (setup.capacityBlocks * setup.prefixPercent) / 100 < PREFIX_BLOCKS * setup.videos,
  );
  return [
    near('single-byte-hits', 'Byte hit ratio of one proxy', 0.51, evidence.mean(SINGLE, HITS)),
    near('lrlfu-byte-hit-gain', "LRLFU's gain over LRU-i in byte hits", 0.08, gain(HITS)),
    near('lrlfu-delay-gain', "LRLFU's cut in delayed starts against LRU-i", 0.17, gain(DELAYS)),
    near(
      'lrlfu-replacement-gain',
      "LRLFU's cut in replacements against LRU-i",
      0.33,
      gain(REPLACEMENTS),
    ),
    higher(
      'lrlfu-gains-more-fixed',
      "LRLFU's gain in byte hits with fixed segments, against that with the pyramid",
      fixedGain,
      gain(HITS),
    ),
    always(
      'lrlfu-more-hits',
      'LRLFU has more byte hits than LRU-i at every C, V, M, pr and s',
      leadsOfLrlfu(evidence, points, [HITS]),
    ),
    always(
      'lrlfu-fewer-delays',
      'LRLFU has fewer delayed starts at every C, V, M, pr and s, unless every prefix fits',
      leadsAt(evidence, crowded, [LRLFU_PYRAMID, LRU_PYRAMID], [DELAYS]),
    ),
    always(
      'lrlfu-fewer-replacements',
      'LRLFU has fewer replacements at every C, V, M, pr and s',
      leadsOfLrlfu(evidence, points, [REPLACEMENTS]),
    ),
  ];
}

function segmentClaims(evidence: Evidence): Claim[] {
  const sizes = pointsOf(CAPACITY, VIDEOS, LENGTH);
  const policies = [SINGLE, changed(SINGLE, LRU_PYRAMID)];
  const fewPrefixes = { prefixPercent: 5 };
  const hits = (...changes: Change[]): number => evidence.mean(changed(SINGLE, ...changes), HITS);
  return [
    always(
      'large-segments',
      'Segments of 960 blocks give more byte hits than those of 64, under both policies',
      leadsAt(evidence, policies, [{ segments: 960 }, { segments: 64 }], [HITS]),
    ),
    same(
      'segments-512-and-960',
      "LRLFU's byte hit ratio with segments of 512 and of 960 blocks",
      hits({ segments: 512 }),
      hits({ segments: 960 }),
    ),
    allClose(
      'lrlfu-either-segments',
      "LRLFU's byte hit ratio with pyramid and fixed segments, at every C, V and M",
      'the same',
      leadsAt(evidence, sizes, [LRLFU_PYRAMID, LRLFU_FIXED], [HITS]),
    ),
    always(
      'lru-prefers-pyramid',
      'LRU-i has more byte hits with the pyramid, at every C, V and M',
      leadsAt(evidence, sizes, [LRU_PYRAMID, LRU_FIXED], [HITS]),
    ),
    higher(
      'lru-prefers-fixed-at-5',
      "At pr = 5%, LRU-i's byte hit ratio with fixed segments, against the pyramid",
      hits(LRU_FIXED, fewPrefixes),
      hits(LRU_PYRAMID, fewPrefixes),
    ),
    always(
      'fixed-fewer-replacements',
      'Fixed segments need fewer replacements, at every C, V and M',
      [
        ...leadsAt(evidence, sizes, [LRLFU_FIXED, LRLFU_PYRAMID], [REPLACEMENTS]),
        ...leadsAt(evidence, sizes, [LRU_FIXED, LRU_PYRAMID], [REPLACEMENTS]),
      ],
    ),
  ];
}

function workloadClaims(evidence: Evidence): Claim[] {
  const atFifty = [changed(SINGLE, { shiftDistance: 50 })];
  const rareShifts = setupsAlong(SHIFT_PERIOD, STEEP_SHIFTS).slice(-1);
  return [
    always('size-trends', 'Byte hits rise with C, and fall with V and M', [
      ...lossesAlong(evidence, CAPACITY, HITS).map((loss) => -loss),
      ...lossesAlong(evidence, VIDEOS, HITS),
      ...lossesAlong(evidence, LENGTH, HITS),
    ]),
    always(
      'skew-trends',
      'All three metrics worsen as s grows',
      METRICS.flatMap((metric) => lossesAlong(evidence, SKEW, metric)),
    ),
    allClose(
      'shift-50-hits',
      'The byte hit ratios of LRLFU and LRU-i at k = 50',
      'almost the same',
      leadsOfLrlfu(evidence, atFifty, [HITS]),
    ),
    always(
      'shift-50-others',
      'At k = 50, LRLFU still has fewer delayed starts and replacements',
      leadsOfLrlfu(evidence, atFifty, [DELAYS, REPLACEMENTS]),
    ),
    always(
      'shift-150-hits',
      'At k = 150, LRU-i with fixed segments has more byte hits than the other three schemes',
      SCHEMES.filter((scheme) => scheme !== LRU_FIXED).flatMap((rival) =>
        leadsAt(evidence, [STEEP_SHIFTS], [LRU_FIXED, rival], [HITS]),
      ),
    ),
    always(
      'shift-150-others',
      'At k = 150, LRU-i has fewer delayed starts, but more replacements',
      [
        ...leadsAt(evidence, [STEEP_SHIFTS], [LRU_PYRAMID, LRLFU_PYRAMID], [DELAYS]),
        ...leadsOfLrlfu(evidence, [STEEP_SHIFTS], [REPLACEMENTS]),
      ],
    ),
    always(
      'rare-shifts',
      `At k = 150 and a large R (here ${rareShifts[0]!.shiftEvery}), LRLFU is better in all three metrics`,
      leadsOfLrlfu(evidence, rareShifts, METRICS),
    ),
  ];
}

export function singleClaims(evidence: Evidence): Claim[] {
  return [...policyClaims(evidence), ...segmentClaims(evidence), ...workloadClaims(evidence)];
}
