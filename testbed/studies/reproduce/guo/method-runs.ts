import { PlacementProblem } from '../../../../model/cluster/problem.js';
import type { MethodName } from '../../../../model/cluster/reconfigure.js';
import { MethodRun, roundsOf } from '../../../planners/cluster/rounds.js';
import { paperCluster, SEEDS, skewed, type Pause } from './setting.js';

/** The paper's δ. */
export const DELTA = 0.02;

export type Way = readonly [method: MethodName, delta: number];

export const SCRATCH: Way = ['scratch', 0];
export const MWPM: Way = ['mwpm', 0];
export const SWAPPING: Way = ['swapping', DELTA];

export interface Variation {
  overrides?: string[];
  skew?: number;
  seeds?: number[];
}

/** For each way, its run under each seed. All ways meet the same changes of rank. */
export async function follow<const Ways extends readonly Way[]>(
  ways: Ways,
  { overrides, skew, seeds = SEEDS }: Variation,
  pause: Pause,
): Promise<{ [Index in keyof Ways]: MethodRun[] }> {
  const byWay = ways.map((): MethodRun[] => []);
  for (const seed of seeds) {
    const cluster = await paperCluster(seed, overrides);
    const { world, settings, members } = cluster;
    const capacities = members.map((member) => member.settings);
    const rounds = world.arrivalsEndMs / settings.roundMs + 1;
    ways.forEach(([method, delta], way) => {
      byWay[way]!.push(new MethodRun(cluster, { ...settings.policy, method, delta }));
    });
    for (const round of roundsOf(cluster)) {
      const { sizes, demands } = round.problem;
      if (skew) round.problem = new PlacementProblem(sizes, demands, skewed(capacities, skew));
      for (const runs of byWay) runs.at(-1)!.take(round);
      await pause(1 / (seeds.length * rounds));
    }
  }
  return byWay as { [Index in keyof Ways]: MethodRun[] };
}

/** By seed: the mean copies a round. */
export const copiesOf = (runs: MethodRun[]): number[] => runs.map((each) => each.mean('copies'));

/** By seed: how many times as many copies the first runs make. */
export function savingsOf(dear: MethodRun[], cheap: MethodRun[]): number[] {
  return dear.map((run, seed) => run.mean('copies') / cheap[seed]!.mean('copies'));
}
