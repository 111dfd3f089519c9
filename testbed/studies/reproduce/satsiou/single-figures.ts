// Chapter 2: one proxy.
import { fourSchemes, twoPolicies, type Figure, type Range, type Section } from './figure.js';
import { SINGLE, changed } from './setup.js';

const SEGMENT: Range = {
  parameter: 'segments',
  label: 'Fixed segment size (blocks)',
  values: [64, 128, 256, 512, 960],
};
export const CAPACITY: Range = {
  parameter: 'capacityBlocks',
  label: 'Cache size C (blocks)',
  values: [200_000, 400_000, 600_000, 800_000],
};
export const VIDEOS: Range = {
  parameter: 'videos',
  label: 'Number of videos V',
  values: [1000, 2000, 3000, 4000],
};
export const LENGTH: Range = {
  parameter: 'meanBlocks',
  label: 'Mean video length M (blocks)',
  values: [1000, 2000, 3000, 4000],
};
export const PREFIX_SHARE: Range = {
  parameter: 'prefixPercent',
  label: 'Share of the cache for prefixes pr (%)',
  values: [5, 10, 15, 20],
};
export const SKEW: Range = {
  parameter: 'skew',
  label: 'Zipf parameter s',
  values: [0, 0.2, 0.4, 0.6, 0.8],
};
const SMALL_SHIFT: Range = {
  parameter: 'shiftDistance',
  label: 'Shifting distance k (ranks)',
  values: [10, 30, 50],
};
const LARGE_SHIFT: Range = { ...SMALL_SHIFT, values: [50, 100, 150, 200] };
export const SHIFT_PERIOD: Range = {
  parameter: 'shiftEvery',
  label: 'Requests between changes R',
  values: [200, 1000, 2500, 5000],
};

export const STEEP_SHIFTS = changed(SINGLE, { shiftDistance: 150 });

/** The three metrics along one range. Delayed starts do not depend on the segments. */
function figuresAlong(range: Range, numbers: [string, string, string], setup = SINGLE): Figure[] {
  const [hits, delays, replacements] = numbers.map((number) => `Figure ${number}`);
  return [
    { name: hits!, metric: 'byteHitRatio', range, curves: fourSchemes(setup) },
    { name: delays!, metric: 'prefixMissRatio', range, curves: twoPolicies(setup) },
    { name: replacements!, metric: 'segmentReplacements', range, curves: fourSchemes(setup) },
  ];
}

export const SINGLE_SECTIONS: Section[] = [
  {
    title: 'One proxy: segment size',
    caption: 'The prefix is 32 blocks. "32-960" elsewhere stands for fixed segments of 960 blocks.',
    figures: [
      {
        name: 'Figure 2.2',
        metric: 'byteHitRatio',
        range: SEGMENT,
        curves: [
          { name: 'LRLFU', setup: SINGLE },
          { name: 'LRU-i', setup: changed(SINGLE, { policy: 'lru-i' }) },
        ],
      },
    ],
  },
  {
    title: 'One proxy: the sizes of cache and catalogue',
    caption: 'A delayed start, in the thesis, is a request whose prefix no cache in reach holds.',
    figures: [
      ...figuresAlong(CAPACITY, ['2.3', '2.7', '2.11']),
      ...figuresAlong(VIDEOS, ['2.4', '2.9', '2.13']),
      ...figuresAlong(LENGTH, ['2.5', '2.10', '2.14']),
      ...figuresAlong(PREFIX_SHARE, ['2.6', '2.8', '2.12']),
    ],
  },
  {
    title: 'One proxy: popularity',
    caption:
      'A larger s is less skewed. Every R requests each video may fall by fewer than k ranks.',
    figures: [
      ...figuresAlong(SKEW, ['2.15', '2.16', '2.17']),
      ...figuresAlong(SMALL_SHIFT, ['2.18 (a)', '2.19 (a)', '2.20 (a)']),
      ...figuresAlong(LARGE_SHIFT, ['2.18 (b)', '2.19 (b)', '2.20 (b)']),
      ...figuresAlong(
        SHIFT_PERIOD,
        ['2.21, k = 150', '2.22, k = 150', '2.23, k = 150'],
        STEEP_SHIFTS,
      ),
    ],
  },
];
