// What no placement, and no way of reaching one, can beat.
import { sum } from '../statistics.js';
import { ROUNDING, type Placement, type PlacementProblem } from './problem.js';

/** The most demand that fits a space if objects may be cut. The space may only shrink. */
function shrinkingKnapsack(
  problem: PlacementProblem,
  hottestFirst: readonly number[],
): (spaceBytes: number) => number {
  let count = hottestFirst.length;
  let bytes = problem.bytesOf(hottestFirst);
  let demand = problem.demandOf(hottestFirst);
  return (spaceBytes) => {
    while (count > 0 && bytes > spaceBytes) {
      const object = hottestFirst[--count]!;
      bytes -= problem.sizes[object]!;
      demand -= problem.demands[object]!;
    }
    const cut = hottestFirst[count];
    const part = cut === undefined ? 0 : Math.max(0, spaceBytes - bytes) * problem.heatOf(cut);
    return (count === 0 ? 0 : demand) + part;
  };
}

/**
 * Any set of members serves at most its bandwidth, and the others at most the hottest objects
 * that they could hold. The second term is concave in space, so the tightest of all sets is among
 * those that take members in rising order of bandwidth for each byte.
 */
export function servedUpperBound(problem: PlacementProblem): number {
  const demandWithin = shrinkingKnapsack(problem, problem.hottestFirst);
  const members = problem.members
    .filter(({ spaceBytes }) => spaceBytes > 0)
    .sort((a, b) => a.bytesPerMs / a.spaceBytes - b.bytesPerMs / b.spaceBytes);
  let spaceBytes = sum(members.map((member) => member.spaceBytes));
  let bytesPerMs = 0;
  let bound = demandWithin(spaceBytes);
  for (const member of members) {
    spaceBytes -= member.spaceBytes;
    bytesPerMs += member.bytesPerMs;
    bound = Math.min(bound, bytesPerMs + demandWithin(spaceBytes));
  }
  return bound;
}

/**
 * The fewest copies that could serve `target`, were all members one pool without a bandwidth
 * limit. Each copy is granted the most demand and the least size that any missing object has left.
 */
export function copiesLowerBound(
  problem: PlacementProblem,
  current: Placement,
  target: number,
): number {
  const { hottestFirst, sizes, demands } = problem;
  const isHeld = new Uint8Array(sizes.length);
  for (const bundle of current) for (const object of bundle) isHeld[object] = 1;
  const heldWithin = shrinkingKnapsack(
    problem,
    hottestFirst.filter((object) => isHeld[object]),
  );
  const missing = hottestFirst.filter((object) => isHeld[object] === 0);
  const gains = missing.map((object) => demands[object]!).sort((a, b) => b - a);
  const costs = missing.map((object) => sizes[object]!).sort((a, b) => a - b);
  let spaceBytes = sum(problem.members.map((member) => member.spaceBytes));
  let gained = 0;
  let copies = 0;
  while (copies < gains.length && gained + heldWithin(spaceBytes) < target * (1 - ROUNDING)) {
    gained += gains[copies]!;
    spaceBytes -= costs[copies++]!;
  }
  return copies;
}
