import { estimateMean, type Estimate } from '../../../../model/confidence.js';
import type { RenditionPolicyName } from '../../../../model/transcoding/policies.js';
import { replaySeeds, type Variant } from '../replay-seeds.js';

const PRESET = 'hung-transcoding';

/** One simulation, in the paper's terms (Table 2). */
export interface Setup {
  policy: RenditionPolicyName;
  /** θ */
  skew: number;
  /** Φ, the largest size. */
  diversity: number;
}

export const SKEWS = [0.6, 0.8, 1, 1.2, 1.4];
const DIVERSITIES = [100, 200, 300, 400, 500];

export const overSkews = (policy: RenditionPolicyName): Setup[] =>
  SKEWS.map((skew) => ({ policy, skew, diversity: 300 }));

export const overDiversities = (policy: RenditionPolicyName): Setup[] =>
  DIVERSITIES.map((diversity) => ({ policy, skew: 1, diversity }));

export type Metric = 'exactHitRatio' | 'delaySavingRatio';

/** A metric at each seed. */
export type Samples = (setup: Setup, metric: Metric) => number[];

/** By how much `setup` is above `rival`, seed by seed, since both see the same draws. */
export function leadOf(samples: Samples, setup: Setup, rival: Setup, metric: Metric): Estimate {
  const others = samples(rival, metric);
  return estimateMean(samples(setup, metric).map((own, index) => own - others[index]!));
}

function variantOf({ policy, skew, diversity }: Setup): Variant {
  const overrides = [
    `nodes.t1.policy=${policy}`,
    `nodes.c1.zipf=${skew}`,
    `catalog.length.max=${diversity} blocks`,
  ];
  return { preset: PRESET, overrides };
}

export async function simulate(
  setups: Setup[],
  seeds: number[],
  progress: (share: number) => void,
  signal: AbortSignal,
): Promise<Samples> {
  const resultsOf = await replaySeeds(setups.map(variantOf), seeds, progress, signal);
  return (setup, metric) =>
    resultsOf(variantOf(setup)).map(({ totals }) => totals[metric] as number);
}
