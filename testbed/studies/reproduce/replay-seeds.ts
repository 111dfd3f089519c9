import { ensure } from '../../../model/collections.js';
import { ScenarioSource } from '../../../topology/source.js';
import { presetText } from '../../inputs/presets.js';
import type { Result } from '../../results/result.js';
import { RunError } from '../../system/run-error.js';
import { runInPool } from '../sweep/pool.js';

/** A preset with changes, as `--set` takes them. */
export interface Variant {
  preset: string;
  overrides: string[];
}

/** Equal for variants that are the same simulation. */
export function keyOfVariant({ preset, overrides }: Variant): string {
  return [preset, ...overrides].join(' ');
}

/** Replays each distinct variant at each seed. The answer gives a variant's results, by seed. */
export async function replaySeeds(
  variants: Variant[],
  seeds: number[],
  progress: (share: number) => void,
  signal: AbortSignal,
): Promise<(variant: Variant) => Result[]> {
  const distinct = new Map(variants.map((variant) => [keyOfVariant(variant), variant]));
  const tasks = [...distinct].flatMap(([key, { preset, overrides }]) => {
    const { data } = new ScenarioSource(presetText(preset), preset, overrides);
    return seeds.map((seed, index) => ({
      key,
      index,
      order: { scenario: { ...data, seed }, engine: 'replay' as const },
    }));
  });
  const results = new Map<string, Result[]>();
  let done = 0;
  await runInPool(
    tasks,
    ({ key, index }, outcome) => {
      if ('error' in outcome) throw new RunError(`${key}: ${outcome.error}`);
      ensure(results, key, () => [])[index] = outcome.result;
      progress(++done / tasks.length);
    },
    signal,
  );
  signal.throwIfAborted();
  return (variant) => results.get(keyOfVariant(variant))!;
}
