// What `streambed plan --json` says of one cluster. docs/papers/cluster.md explains each figure.
import { servedUpperBound } from '../../../model/cluster/bounds.js';
import { HEURISTICS, type HeuristicName } from '../../../model/cluster/heuristics.js';
import { placeOptimally, type Optimum } from '../../../model/cluster/optimum.js';
import type { Placement, PlacementProblem } from '../../../model/cluster/problem.js';
import { METHOD_NAMES, type MethodName, type Policy } from '../../../model/cluster/reconfigure.js';
import { servedByMember } from '../../../model/cluster/served.js';
import type { Solve } from '../../../model/integer-program.js';
import { ratio, sum } from '../../../model/statistics.js';
import { inMbps, type Cluster } from '../../../services/roles/cluster/cluster.js';
import { MethodRun, roundsOf } from './rounds.js';

/** A day of the paper's five-minute rounds. */
const MAX_ROUNDS = 288;

export interface Utilisation {
  objects: number;
  usedBytes: number;
  servedMbps: number;
  spaceUtilisation: number | null;
  bandwidthUtilisation: number | null;
}

interface PlacementFigures extends Utilisation {
  members: Record<string, Utilisation>;
}

/** Means for a round, and then each round's copies. */
interface MethodFigures {
  method: MethodName;
  delta: number;
  copies: number;
  leastCopies: number;
  copiedBytes: number;
  copyMs: number;
  servedMbps: number;
  copiesByRound: number[];
}

export interface ClusterFigures {
  objects: number;
  demandMbps: number;
  boundMbps: number;
  placements: Record<HeuristicName, PlacementFigures> & {
    optimum: PlacementFigures & Omit<Optimum, 'placement'>;
  };
  /** By member, then video: the objects that the scenario's heuristic puts there, from 0. */
  layout: Record<string, Record<number, number[]>>;
  rounds: number;
  reconfigurations: MethodFigures[];
}

function placementFigures(
  { members }: Cluster,
  problem: PlacementProblem,
  placement: Placement,
): PlacementFigures {
  const served = servedByMember(problem, placement);
  const over = (chosen: number[]): Utilisation => {
    const total = (of: (member: number) => number): number => sum(chosen.map(of));
    const usedBytes = total((member) => problem.bytesOf(placement[member]!));
    const sent = total((member) => served[member]!);
    const spaceBytes = total((member) => members[member]!.settings.spaceBytes);
    const bytesPerMs = total((member) => members[member]!.settings.bytesPerMs);
    return {
      objects: total((member) => placement[member]!.length),
      usedBytes,
      servedMbps: inMbps(sent),
      spaceUtilisation: ratio(usedBytes, spaceBytes),
      bandwidthUtilisation: ratio(sent, bytesPerMs),
    };
  };
  return {
    ...over([...members.keys()]),
    members: Object.fromEntries(members.map(({ name }, member) => [name, over([member])])),
  };
}

function layoutOf(cluster: Cluster, placement: Placement): ClusterFigures['layout'] {
  const byVideo = (bundle: readonly number[]): Record<number, number[]> => {
    const videos: Record<number, number[]> = {};
    for (const object of bundle.toSorted((a, b) => a - b)) {
      const { video, from } = cluster.objects.extentOf(object);
      (videos[video] ??= []).push(from / cluster.settings.objectSegments);
    }
    return videos;
  };
  return Object.fromEntries(cluster.members.map(({ name }, i) => [name, byVideo(placement[i]!)]));
}

/** Every method at the heuristic's full bandwidth, then those that can give up `delta` of it. */
function policiesBeside(policy: Policy): Policy[] {
  const sparing: MethodName[] = policy.delta > 0 ? ['swapping', 'keep'] : [];
  return [
    ...METHOD_NAMES.map((method) => ({ ...policy, method, delta: 0 })),
    ...sparing.map((method) => ({ ...policy, method })),
  ];
}

function methodFigures(run: MethodRun): MethodFigures {
  return {
    method: run.policy.method,
    delta: run.policy.delta,
    copies: run.mean('copies'),
    leastCopies: run.mean('leastCopies'),
    copiedBytes: run.mean('bytes'),
    copyMs: run.mean('copyMs'),
    servedMbps: inMbps(run.mean('served')),
    copiesByRound: run.costs.map(({ copies }) => copies),
  };
}

export function clusterFigures(cluster: Cluster, solve: Solve): ClusterFigures {
  const { policy, timeLimitMs } = cluster.settings;
  const runs = policiesBeside(policy).map((each) => new MethodRun(cluster, each));
  const { costs } = runs[0]!;
  let shown: PlacementProblem | undefined;
  for (const round of roundsOf(cluster)) {
    // An estimate has nothing to go by until it has seen a request.
    if (!shown?.demands.some((demand) => demand > 0)) shown = round.problem;
    for (const run of runs) run.take(round);
    if (costs.length === MAX_ROUNDS) break;
  }
  const problem = shown!;
  const figuresOf = (heuristic: HeuristicName): PlacementFigures =>
    placementFigures(cluster, problem, HEURISTICS[heuristic](problem).placement);
  const { placement: best, ...proof } = placeOptimally(problem, solve, timeLimitMs);
  return {
    objects: cluster.objects.count,
    demandMbps: inMbps(sum(problem.demands)),
    boundMbps: inMbps(servedUpperBound(problem)),
    placements: {
      sop: figuresOf('sop'),
      sff: figuresOf('sff'),
      dff: figuresOf('dff'),
      optimum: { ...placementFigures(cluster, problem, best), ...proof },
    },
    layout: layoutOf(cluster, HEURISTICS[policy.heuristic](problem).placement),
    rounds: costs.length,
    reconfigurations: costs.length > 0 ? runs.map(methodFigures) : [],
  };
}
