import { chooseByCore } from '../core-choice.js';
import type { Solver } from '../multiple-choice.js';
import { sum } from '../statistics.js';
import {
  allocationOf,
  isShortfall,
  shortfallOf,
  type Allocation,
  type Candidate,
  type Limits,
  type Shortfall,
} from './candidates.js';
import type { Load, Policy } from './equations.js';
import { allocateByHull } from './greedy-allocation.js';

export interface AllocationProblem {
  /** By asset, with growing prefixes. */
  curves: Candidate[][];
  policy: Policy;
  grainBytes: number;
  limits: Limits;
}

/** The most grains that the prefixes can take together. */
function usableGrains({ curves, grainBytes, limits }: AllocationProblem): number {
  const allGrains = sum(curves.map((curve) => curve.at(-1)!.grains));
  return Math.min(allGrains, Math.floor(limits.storageBytes / grainBytes));
}

/**
 * A dynamic programme over the grains used. It is exact while storage is the prefixes plus Δ·R,
 * since for each number of grains the least R then also takes the least storage.
 */
function bestWithinStorage(problem: AllocationProblem): Allocation | undefined {
  const { curves, policy, grainBytes, limits } = problem;
  const width = usableGrains(problem) + 1;
  let leastRate = new Float64Array(width).fill(Infinity);
  leastRate[0] = 0;
  let reach = 1;
  const choices = curves.map((curve) => {
    const next = new Float64Array(width).fill(Infinity);
    const chosen = new Uint32Array(width);
    curve.forEach(({ grains, backboneBytesPerMs }, index) => {
      for (let used = 0, end = Math.min(reach, width - grains); used < end; used++) {
        const rate = leastRate[used]! + backboneBytesPerMs;
        if (rate >= next[used + grains]!) continue;
        next[used + grains] = rate;
        chosen[used + grains] = index;
      }
    });
    leastRate = next;
    reach += curve.at(-1)!.grains;
    return chosen;
  });
  let used = -1;
  leastRate.forEach((rate, grains) => {
    const fits = grains * grainBytes + policy.jitterMs * rate <= limits.storageBytes;
    if (fits && rate < (leastRate[used] ?? Infinity)) used = grains;
  });
  if (used < 0) return undefined;
  const picks = curves.toReversed().map((curve) => {
    const pick = curve[choices.pop()![used]!]!;
    used -= pick.grains;
    return pick;
  });
  return allocationOf(picks.reverse(), 0);
}

function leastOf(curves: Candidate[][], key: keyof Load): number {
  return sum(
    curves.map((curve) => curve.reduce((low, load) => Math.min(low, load[key]), Infinity)),
  );
}

function bestByIntegerProgram(problem: AllocationProblem, solver: Solver): Allocation | Shortfall {
  const { curves, limits, grainBytes } = problem;
  const items = curves.map((curve) =>
    curve.map(({ backboneBytesPerMs, storageBytes, proxyBytesPerMs }) => ({
      cost: backboneBytesPerMs,
      uses: [storageBytes / grainBytes, proxyBytesPerMs],
    })),
  );
  const bounds = [limits.storageBytes / grainBytes, limits.proxyBytesPerMs];
  const { picks, gap } = chooseByCore(items, bounds, solver);
  if (picks.length === 0) return allocateByHull(curves, limits);
  return allocationOf(
    picks.map((index, asset) => curves[asset]![index]!),
    gap,
  );
}

/**
 * The prefixes that take least of the backbone. The solver is needed only where the bandwidth
 * limit binds or patches are cached; if it finds nothing in time, the hull's answer stands.
 */
export function allocateExactly(
  problem: AllocationProblem,
  solver: Solver,
): Allocation | Shortfall {
  const { curves, limits } = problem;
  const floor = {
    storageBytes: leastOf(curves, 'storageBytes'),
    proxyBytesPerMs: leastOf(curves, 'proxyBytesPerMs'),
  };
  const answer = shortfallOf(floor, limits) ?? bestWithinStorage(problem);
  // What is best under fewer limits is best under all, if it meets them.
  if (answer && (isShortfall(answer) || !shortfallOf(answer, limits))) return answer;
  return bestByIntegerProgram(problem, solver);
}
