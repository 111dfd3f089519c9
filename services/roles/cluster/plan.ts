import { servedUpperBound } from '../../../model/cluster/bounds.js';
import {
  copiesBetween,
  type Placement,
  type PlacementProblem,
} from '../../../model/cluster/problem.js';
import { reconfigure } from '../../../model/cluster/reconfigure.js';
import { servedByMember } from '../../../model/cluster/served.js';
import { Random } from '../../../model/random.js';
import type { Cluster } from './cluster.js';

/** One decision of the coordinator. Lists are by member of the problem. */
export interface Plan {
  atMs: number;
  problem: PlacementProblem;
  placement: Placement;
  copies: number[][];
  leastCopies: number;
  /** In bytes a millisecond. */
  served: number[];
  bound: number;
}

/** The draws depend on the time alone, so every engine and `streambed plan` decide alike. */
export function makePlan(
  { world, coordinator, settings }: Cluster,
  atMs: number,
  problem: PlacementProblem,
  current: Placement,
  policy = settings.policy,
): Plan {
  const random = new Random(world.scenario.seed, 'reconfiguration', coordinator.name, atMs);
  const { placement, leastCopies } = reconfigure(problem, current, policy, random);
  return {
    atMs,
    problem,
    placement,
    copies: copiesBetween(current, placement),
    leastCopies,
    served: servedByMember(problem, placement),
    bound: servedUpperBound(problem),
  };
}
