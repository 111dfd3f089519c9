import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HEURISTICS } from '../../../model/cluster/heuristics.js';
import { matchBundles, matchingCosts } from '../../../model/cluster/matching.js';
import { countCopies, PlacementProblem } from '../../../model/cluster/problem.js';
import { METHOD_NAMES, reconfigure } from '../../../model/cluster/reconfigure.js';
import { served } from '../../../model/cluster/served.js';
import { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import { expectToFit, lettered, problemPairs, twoMembers } from './problems.js';

const by = (method, problem, current, delta = 0, heuristic = 'dff') =>
  reconfigure(problem, current, { heuristic, method, delta }, new Random(1));

const ordersOf = (items: number[]): number[][] =>
  items.length === 0
    ? [[]]
    : items.flatMap((item, i) => ordersOf(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

describe('MWPM (section IV-A)', () => {
  test('Fig. 3 has the weights 0, 1, 3 and 1, and its best matching costs 1', () => {
    const ones = new Float64Array(6).fill(1);
    const members = [0, 1].map(() => ({ spaceBytes: 3, bytesPerMs: 10 }));
    const problem = new PlacementProblem(ones, ones, members);
    const old = [[1, 2, 3], [4, 5]]; // prettier-ignore
    const fresh = { placement: [[1, 2, 3], [1, 5]], reserved: [3, 2] }; // prettier-ignore
    expect(matchingCosts(problem, old, fresh).flat()).toEqual([0, 1, 3, 1]);
    const crossed = { placement: fresh.placement.toReversed(), reserved: [2, 3] };
    expect(countCopies(old, crossed.placement)).toBe(4);
    expect(countCopies(old, matchBundles(problem, old, crossed))).toBe(1);
  });

  test('copies as little as the best of all assignments that members can carry', () => {
    fc.assert(
      fc.property(problemPairs(16, 5), fc.boolean(), ([before, drawn], areAlike) => {
        const members = drawn.members.map((own) => (areAlike ? drawn.members[0] : own));
        const [old, problem] = [before, drawn].map(
          ({ sizes, demands }) => new PlacementProblem(sizes, demands, members),
        );
        const current = HEURISTICS.dff(old).placement;
        const fresh = HEURISTICS.dff(problem);
        const canCarry = (bundle, member) =>
          problem.bytesOf(fresh.placement[bundle]) <= members[member].spaceBytes &&
          fresh.reserved[bundle] <= members[member].bytesPerMs + 1e-9;
        const costs = ordersOf([...members.keys()])
          .filter((order) => order.every(canCarry))
          .map((order) => order.map((bundle) => fresh.placement[bundle]))
          .map((placement) => countCopies(current, placement));
        const matched = matchBundles(problem, current, fresh);
        expect(countCopies(current, matched)).toBe(Math.min(...costs));
        expect(served(problem, matched)).toBeGreaterThanOrEqual(sum(fresh.reserved) - 1e-6);
      }),
      { numRuns: 300 },
    );
  });
});

describe('from ab and cd, with demands of 6, 4, 5, 1 and 3', () => {
  const problem = twoMembers([6, 4, 5, 1, 3]);
  const current = [[0, 1], [2, 3]]; // prettier-ignore

  test.each([
    ['mwpm', ['ae', 'bc'], 2],
    ['swapping', ['ab', 'ce'], 1],
    ['keep', ['ab', 'ce'], 1],
  ])('%s comes to %j, and serves 18 for %d copies', (method, bundles, copies) => {
    const { placement, leastCopies } = by(method, problem, current);
    expect(lettered(placement)).toEqual(bundles);
    expect(served(problem, placement)).toBe(18);
    expect([countCopies(current, placement), leastCopies]).toEqual([copies, 1]);
  });

  test.each(['swapping', 'keep'])('%s copies nothing if δ allows the 16 served', (method) => {
    expect(lettered(by(method, problem, current, 0.12).placement)).toEqual(['ab', 'cd']);
  });
});

test.each(['swapping', 'keep'])('%s takes a free slot before it gives up an object', (method) => {
  const { placement } = by(method, twoMembers([6, 4, 5, 1, 3]), [[0, 1], [2]]);
  expect(lettered(placement)).toEqual(['ab', 'ce']);
});

test.each(METHOD_NAMES)('%s leaves objects of unknown demand where there is room', (method) => {
  const { placement } = by(method, twoMembers([0, 0, 0, 0, 3]), [[0, 1], [2, 3]]); // prettier-ignore
  expect(placement.flat()).toHaveLength(4);
  expect(placement.flat()).toContain(4);
});

test.each(METHOD_NAMES)('%s fits, meets its target, and respects the bounds', (method) => {
  const heuristics = fc.constantFrom(...Object.keys(HEURISTICS));
  const deltas = fc.constantFrom(0, 0.02, 0.3);
  fc.assert(
    fc.property(problemPairs(14, 4), heuristics, deltas, ([old, problem], heuristic, delta) => {
      const current = HEURISTICS[heuristic](old).placement;
      const { placement, leastCopies } = by(method, problem, current, delta, heuristic);
      const ceiling = by(method === 'scratch' ? method : 'mwpm', problem, current, 0, heuristic);
      const copies = countCopies(current, placement);
      const promised = sum(HEURISTICS[heuristic](problem).reserved);
      expectToFit(problem, placement);
      expect(served(problem, placement)).toBeGreaterThanOrEqual((1 - delta) * promised - 1e-6);
      expect(copies).toBeGreaterThanOrEqual(leastCopies);
      expect(copies).toBeLessThanOrEqual(countCopies(current, ceiling.placement));
    }),
    { numRuns: 150 },
  );
});
