import { expect, test } from 'vitest';
import { loadSolver } from '../../../testbed/planners/solver.js';

const solve = await loadSolver();
const terms = (...factors) => factors.map((factor, index) => [factor, `x${index}`]);
const knapsack = (relation, bound) => ({
  aim: 'maximise',
  objective: terms(60, 100, 120),
  constraints: [{ terms: terms(10, 20, 30), relation, bound }],
  binaries: ['x0', 'x1', 'x2'],
});

test('solves a knapsack to optimality', () => {
  const { status, objective, gap, values } = solve(knapsack('<=', 50), 10_000);
  expect([status, objective, gap]).toEqual(['optimal', 220, 0]);
  expect([...values].filter(([, value]) => value > 0.5).map(([name]) => name)).toEqual([
    'x1',
    'x2',
  ]);
});

test('says when there is no solution', () => {
  expect(solve(knapsack('>=', 61), 10_000).status).toBe('infeasible');
});
