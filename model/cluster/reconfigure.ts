// From the placement that a cluster has to one that suits today's demand.
import type { Random } from '../random.js';
import { copiesLowerBound } from './bounds.js';
import { keep, swap } from './climbing.js';
import { HEURISTICS, type HeuristicName } from './heuristics.js';
import { matchBundles } from './matching.js';
import { countCopies, type Placement, type PlacementProblem } from './problem.js';
import { served } from './served.js';

export const METHOD_NAMES = ['scratch', 'mwpm', 'swapping', 'keep'] as const;
export type MethodName = (typeof METHOD_NAMES)[number];

export interface Policy {
  heuristic: HeuristicName;
  method: MethodName;
  /** The share of the heuristic's bandwidth that swapping and KEEP may give up. */
  delta: number;
}

export interface Reconfiguration {
  placement: Placement;
  /** No method could have met the same bandwidth target with fewer copies. */
  leastCopies: number;
}

/** An object that nobody is known to want stays while there is room: the knowledge may be new. */
function withIdleObjects(
  problem: PlacementProblem,
  current: Placement,
  next: Placement,
): Placement {
  return next.map((bundle, member) => {
    const idle = current[member]!.filter((object) => problem.demands[object] === 0);
    if (idle.length === 0) return bundle;
    const objects = new Set(bundle);
    let freeBytes = problem.members[member]!.spaceBytes - problem.bytesOf(bundle);
    for (const object of idle) {
      if (objects.has(object) || problem.sizes[object]! > freeBytes) continue;
      objects.add(object);
      freeBytes -= problem.sizes[object]!;
    }
    return [...objects];
  });
}

export function reconfigure(
  problem: PlacementProblem,
  current: Placement,
  { heuristic, method, delta }: Policy,
  random: Random,
): Reconfiguration {
  const fresh = HEURISTICS[heuristic](problem);
  const climbs =
    (method === 'swapping' || method === 'keep') && current.some((bundle) => bundle.length > 0);
  let placement = method === 'scratch' ? fresh.placement : matchBundles(problem, current, fresh);
  const target = served(problem, placement) * (climbs ? 1 - delta : 1);
  if (climbs) {
    const goal = { served: target, budget: countCopies(current, placement) };
    placement = (method === 'keep' ? keep : swap)(problem, current, goal, random) ?? placement;
  }
  return {
    placement: withIdleObjects(problem, current, placement),
    leastCopies: copiesLowerBound(problem, current, target),
  };
}
