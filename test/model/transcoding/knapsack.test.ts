import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import { finish, solveKnapsack } from '../../../model/transcoding/knapsack.js';

const solve = (groups, capacity) => finish(solveKnapsack(groups, capacity));

function bruteForce([group, ...rest], capacity) {
  if (!group) return 0;
  const fitting = group.filter(({ size }) => size <= capacity);
  return Math.max(
    bruteForce(rest as never, capacity),
    ...fitting.map(({ size, profit }) => profit + bruteForce(rest as never, capacity - size)),
  );
}

/** The paper's table, with a column for each unit of capacity. */
function fullTable(groups, capacity) {
  let best = new Float64Array(capacity + 1);
  for (const group of groups) {
    best = best.map((without, room, row) =>
      group.reduce(
        (most, { size, profit }) =>
          size > room ? most : Math.max(most, profit + row[room - size]),
        without,
      ),
    );
  }
  return best[capacity];
}

test('finds 220 where the densest first would give 160', () => {
  const items = [
    { size: 10, profit: 60 },
    { size: 20, profit: 100 },
    { size: 30, profit: 120 },
  ];
  const groups = items.map((item) => [item]);
  expect(solve(groups, 50)).toEqual({ chosen: items.slice(1), profit: 220, isOptimal: true });
});

test.each([
  ['0-1', 1, 10],
  ['grouped', 4, 5],
])('the %s knapsack agrees with brute force', (_name, mostChoices, mostGroups) => {
  const choice = fc.record({ size: fc.nat(30), profit: fc.nat(40) });
  const groups = fc.array(fc.array(choice, { maxLength: mostChoices }), { maxLength: mostGroups });
  fc.assert(
    fc.property(groups, fc.nat(100), (groups, capacity) => {
      const { chosen, profit, isOptimal } = solve(groups, capacity);
      expect([profit, isOptimal]).toEqual([bruteForce(groups as never, capacity), true]);
      expect(sum(chosen.map((choice) => choice.profit))).toBe(profit);
      expect(sum(chosen.map((choice) => choice.size))).toBeLessThanOrEqual(capacity);
      for (const group of groups) {
        expect(group.filter((choice) => chosen.includes(choice)).length).toBeLessThanOrEqual(1);
      }
    }),
    { numRuns: 1000, seed: 1 },
  );
});

test.each([1, 2, 3])('agrees with the full table where densities are close (seed %d)', (seed) => {
  const random = new Random(seed);
  const groups = Array.from({ length: 120 }, () =>
    Array.from({ length: 4 }, () => {
      const size = random.between(1, 90);
      return { size, profit: size + 10 * random.fraction() };
    }),
  );
  expect(solve(groups, 1500).profit).toBeCloseTo(fullTable(groups, 1500), 6);
});

test('says so when it gives up on a hard case, and still packs well', () => {
  const random = new Random(1);
  const sizes = Array.from({ length: 60 }, () => random.between(1e12, 2e12));
  const groups = sizes.map((size) => [{ size, profit: size }]);
  const { chosen, profit, isOptimal } = solve(groups, 3e13);
  expect(isOptimal).toBe(false);
  expect(sum(chosen.map(({ size }) => size))).toBe(profit);
  expect(profit).toBeLessThanOrEqual(3e13);
  expect(profit).toBeGreaterThan(3e13 - 2e12);
});
