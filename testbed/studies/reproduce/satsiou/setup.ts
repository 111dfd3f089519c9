import type { Result } from '../../../results/result.js';
import { keyOfVariant, type Variant } from '../replay-seeds.js';

/** One simulation of the thesis, in its own terms (Tables 2.1 and 3.1). */
export interface Setup {
  preset: 'thesis-single' | 'thesis-tree' | 'thesis-cooperative';
  policy: 'lrlfu' | 'lru-i';
  /** A number is the length of a fixed segment, in blocks. */
  segments: 'pyramid' | number;
  /** C of the single proxy, or C_B of the tree. */
  capacityBlocks: number;
  /** pr, of the single proxy. */
  prefixPercent: number;
  /** V */
  videos: number;
  /** M */
  meanBlocks: number;
  /** s, for which the Zipf exponent is 1 − s. */
  skew: number;
  /** s of communities II and III, where it is not that of community I. */
  otherSkews?: [number, number];
  /** k */
  shiftDistance: number;
  /** R */
  shiftEvery: number;
  /** H */
  tasteShift: number;
}

export type Change = Partial<Setup>;

/** The thesis's defaults, which are also the presets'. */
export const SINGLE: Setup = {
  preset: 'thesis-single',
  policy: 'lrlfu',
  segments: 'pyramid',
  capacityBlocks: 400_000,
  prefixPercent: 10,
  videos: 2000,
  meanBlocks: 2000,
  skew: 0.2,
  shiftDistance: 10,
  shiftEvery: 200,
  tasteShift: 0,
};
export const TREE: Setup = { ...SINGLE, preset: 'thesis-tree', capacityBlocks: 1_080_000 };

export const COOPERATIVE: Change = { preset: 'thesis-cooperative' };
export const UNRELATED_TASTES: Change = { tasteShift: 2000 };

export const LRLFU_PYRAMID: Change = { policy: 'lrlfu', segments: 'pyramid' };
export const LRLFU_FIXED: Change = { policy: 'lrlfu', segments: 960 };
export const LRU_PYRAMID: Change = { policy: 'lru-i', segments: 'pyramid' };
export const LRU_FIXED: Change = { policy: 'lru-i', segments: 960 };

export function changed(setup: Setup, ...changes: Change[]): Setup {
  return changes.reduce<Setup>((earlier, change) => ({ ...earlier, ...change }), setup);
}

/** What turns the setup's preset into it, as `--set` takes it. */
export function overridesOf(setup: Setup): string[] {
  const { policy, segments, skew, meanBlocks } = setup;
  const isSingle = setup.preset === 'thesis-single';
  const cache = isSingle ? 'nodes.p1' : 'nodes.b1';
  const skews = isSingle ? [skew] : [skew, ...(setup.otherSkews ?? [skew, skew])];
  return [
    `catalog.videos=${setup.videos}`,
    `catalog.length={ min: ${meanBlocks / 2} blocks, max: ${1.5 * meanBlocks} blocks }`,
    `${cache}.capacity=${setup.capacityBlocks} blocks`,
    `${cache}.policy=${policy}`,
    isSingle ? `${cache}.prefixShare=${setup.prefixPercent}%` : `nodes.a*.policy=${policy}`,
    ...(segments === 'pyramid'
      ? [`${cache}.segments=pyramid`]
      : [`${cache}.segments=fixed`, `${cache}.segmentLength=${segments} blocks`]),
    `nodes.c*.drift={ every: ${setup.shiftEvery}, distance: ${setup.shiftDistance} }`,
    `nodes.c*.tasteShift=${setup.tasteShift}`,
    ...skews.map((s, index) => `nodes.c${index + 1}.zipf=${(1 - s).toFixed(2)}`),
  ];
}

export function variantOf(setup: Setup): Variant {
  return { preset: setup.preset, overrides: overridesOf(setup) };
}

/** Equal for setups that are the same simulation. */
export function keyOf(setup: Setup): string {
  return keyOfVariant(variantOf(setup));
}

/** The thesis's three metrics (section 2.3.1), by the names that a result gives them. */
export type Metric = 'byteHitRatio' | 'prefixMissRatio' | 'segmentReplacements';

/** A metric at each seed: of one community if one is named, and otherwise of all. */
export type Samples = (setup: Setup, metric: Metric, community?: string) => number[];

export function metricOf(result: Result, metric: Metric, community?: string): number {
  if (metric === 'segmentReplacements') return result.totals[metric];
  return (community === undefined ? result.totals : result.communities[community]!)[metric]!;
}
