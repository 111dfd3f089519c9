import { ensure } from '../../../model/collections.js';
import { estimateMean, type Estimate } from '../../../model/confidence.js';
import type { VersionPolicyName } from '../../../model/transcoding/policies.js';
import { ScenarioSource } from '../../../topology/source.js';
import { presetText } from '../../files/presets.js';
import type { Totals } from '../../results/result.js';
import { RunError } from '../../run-error.js';
import { runInPool } from '../../sweep/pool.js';

const PRESET = 'hung-transcoding';

/** One simulation, in the paper's terms (Table 2). */
export interface Setup {
  policy: VersionPolicyName;
  /** θ */
  skew: number;
  /** Φ, the largest size. */
  diversity: number;
}

export const SKEWS = [0.6, 0.8, 1, 1.2, 1.4];
const DIVERSITIES = [100, 200, 300, 400, 500];

export const overSkews = (policy: VersionPolicyName): Setup[] =>
  SKEWS.map((skew) => ({ policy, skew, diversity: 300 }));

export const overDiversities = (policy: VersionPolicyName): Setup[] =>
  DIVERSITIES.map((diversity) => ({ policy, skew: 1, diversity }));

export type Metric = 'exactHitRatio' | 'delaySavingRatio';

/** A metric at each seed. */
export type Samples = (setup: Setup, metric: Metric) => number[];

/** By how much `setup` is above `rival`, seed by seed, since both see the same draws. */
export function leadOf(samples: Samples, setup: Setup, rival: Setup, metric: Metric): Estimate {
  const others = samples(rival, metric);
  return estimateMean(samples(setup, metric).map((own, index) => own - others[index]!));
}

function overridesOf({ policy, skew, diversity }: Setup): string[] {
  return [
    `nodes.t1.policy=${policy}`,
    `nodes.c1.zipf=${skew}`,
    `catalog.length.max=${diversity} blocks`,
  ];
}

export async function simulate(
  setups: Setup[],
  seeds: number[],
  progress: (share: number) => void,
  signal: AbortSignal,
): Promise<Samples> {
  const distinct = new Map(setups.map(overridesOf).map((set) => [set.join(' '), set]));
  const tasks = [...distinct].flatMap(([key, overrides]) => {
    const { data } = new ScenarioSource(presetText(PRESET), PRESET, overrides);
    return seeds.map((seed, index) => ({
      key,
      index,
      order: { scenario: { ...data, seed }, engine: 'replay' as const },
    }));
  });
  const totals = new Map<string, Totals[]>();
  let done = 0;
  await runInPool(
    tasks,
    ({ key, index }, outcome) => {
      if ('error' in outcome) throw new RunError(`${key}: ${outcome.error}`);
      ensure(totals, key, () => [])[index] = outcome.result.totals;
      progress(++done / tasks.length);
    },
    signal,
  );
  signal.throwIfAborted();
  return (setup, metric) =>
    totals.get(overridesOf(setup).join(' '))!.map((total) => total[metric] as number);
}
