// The paper's setting is the preset guo-cluster. Every experiment is a variation of it.
import { setImmediate } from 'node:timers/promises';
import type { Capacity, PlacementProblem } from '../../../../model/cluster/problem.js';
import { estimateMean } from '../../../../model/confidence.js';
import { sum } from '../../../../model/statistics.js';
import { Cluster } from '../../../../services/roles/cluster/cluster.js';
import { createPopularity } from '../../../../services/roles/cluster/popularity.js';
import { ScenarioSource } from '../../../../topology/source.js';
import { loadWorld } from '../../../inputs/load-world.js';
import { presetText } from '../../../inputs/presets.js';
import type { Point } from '../../../report/charts/chart.js';

const PRESET = 'guo-cluster';

export const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8];

/** Called between short pieces of work, with the share of one experiment that a piece was. */
export type Pause = (share: number) => Promise<void>;

export function pauseFor(advance: (share: number) => void, signal: AbortSignal): Pause {
  return async (share) => {
    advance(share);
    await setImmediate();
    signal.throwIfAborted();
  };
}

export async function paperCluster(seed: number, overrides: string[] = []): Promise<Cluster> {
  const changes = [`seed=${seed}`, 'run.warmup=0', ...overrides];
  const source = new ScenarioSource(presetText(PRESET), PRESET, changes);
  return new Cluster(await loadWorld({ source, folder: '.' }), 'coordinator');
}

/** What the coordinator has to place at time 0. */
export const problemOf = (cluster: Cluster): PlacementProblem =>
  cluster.problemFor(createPopularity(cluster, 0).demandsAt(0));

/** The same total space, with each member `skew` times as large as the next. */
export function skewed(members: readonly Capacity[], skew: number): Capacity[] {
  const weights = members.map((_, member) => skew ** -member);
  const unitBytes = sum(members.map(({ spaceBytes }) => spaceBytes)) / sum(weights);
  return members.map(({ bytesPerMs }, i) => ({ bytesPerMs, spaceBytes: unitBytes * weights[i]! }));
}

export const meanOf = (samples: readonly number[]): number => estimateMean(samples).mean;

/** The mean over seeds, with its confidence interval. */
export function pointAt(x: number, samples: readonly number[]): Point {
  const { mean, ...interval } = estimateMean(samples);
  return { x, y: mean, ...interval };
}

export const rounded = (value: number, digits = 0): number => Number(value.toFixed(digits));
