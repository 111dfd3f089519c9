// MWPM, Guo et al., section IV-A: give each new bundle to the member that has most of it already.
import type { Layout } from './heuristics.js';
import { ROUNDING, type Placement, type PlacementProblem } from './problem.js';

/**
 * For each row its column, at the least total cost, by the Hungarian method in O(n³).
 * Infinity forbids a pair; some perfect matching must be allowed.
 */
function cheapestMatching(costs: readonly (readonly number[])[]): number[] {
  const size = costs.length;
  const rowPrices = new Float64Array(size);
  // One more column stands for the row that is being added.
  const columnPrices = new Float64Array(size + 1);
  const rowAt = new Int32Array(size + 1).fill(-1);
  for (let added = 0; added < size; added++) {
    const slack = new Float64Array(size).fill(Infinity);
    const cameFrom = new Int32Array(size);
    const visited = new Set<number>();
    let column = size;
    rowAt[column] = added;
    for (let row = added; row >= 0; row = rowAt[column]!) {
      visited.add(column);
      const open = [...slack.keys()].filter((other) => !visited.has(other));
      for (const other of open) {
        const reduced = costs[row]![other]! - rowPrices[row]! - columnPrices[other]!;
        if (reduced >= slack[other]!) continue;
        slack[other] = reduced;
        cameFrom[other] = column;
      }
      column = open.reduce((best, other) => (slack[other]! < slack[best]! ? other : best));
      const step = slack[column]!;
      for (const other of open) slack[other]! -= step;
      for (const other of visited) {
        rowPrices[rowAt[other]!]! += step;
        columnPrices[other]! -= step;
      }
    }
    for (; column !== size; column = cameFrom[column]!) rowAt[column] = rowAt[cameFrom[column]!]!;
  }
  return costs.map((_, row) => rowAt.indexOf(row));
}

/** By member and bundle: the copies it would take, or Infinity if the member cannot carry it. */
export function matchingCosts(
  problem: PlacementProblem,
  current: Placement,
  { placement, reserved }: Layout,
): number[][] {
  const bundleBytes = placement.map((bundle) => problem.bytesOf(bundle));
  return problem.members.map(({ spaceBytes, bytesPerMs }, member) => {
    const isHeld = new Uint8Array(problem.sizes.length);
    for (const object of current[member]!) isHeld[object] = 1;
    return placement.map((bundle, index) =>
      bundleBytes[index]! <= spaceBytes && reserved[index]! <= bytesPerMs * (1 + ROUNDING)
        ? bundle.reduce((copies, object) => copies + 1 - isHeld[object]!, 0)
        : Infinity,
    );
  });
}

export function matchBundles(
  problem: PlacementProblem,
  current: Placement,
  fresh: Layout,
): Placement {
  const bundles = cheapestMatching(matchingCosts(problem, current, fresh));
  return bundles.map((bundle) => fresh.placement[bundle]!);
}
