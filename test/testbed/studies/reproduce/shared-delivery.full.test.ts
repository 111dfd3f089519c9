import { expect, test } from 'vitest';
import type { Allocation } from '../../../../model/patching/candidates.js';
import { allocateExactly } from '../../../../model/patching/exact-allocation.js';
import { allocateByA1, allocateByHull } from '../../../../model/patching/greedy-allocation.js';
import { paper as eager } from '../../../../testbed/studies/reproduce/eager/paper.js';
import { explained } from '../../../../testbed/studies/reproduce/findings.js';
import type { Claim } from '../../../../testbed/studies/reproduce/paper.js';
import {
  BATCH_PATCHING,
  drawAssets,
  problemsOf,
} from '../../../../testbed/studies/reproduce/venkatramani/assets.js';
import {
  cachedPatches,
  prefixLength,
} from '../../../../testbed/studies/reproduce/venkatramani/one-asset.js';
import { reasoning } from '../../../../testbed/studies/reproduce/venkatramani/reasoning.js';
import { timetable } from '../../../../testbed/studies/reproduce/venkatramani/timetable.js';
import { solver } from '../../../support/sharing.js';

const idsOf = (claims: Claim[], verdict: string) =>
  claims.filter((claim) => claim.verdict === verdict).map(({ id }) => id.split('.')[1]);

test("Eager's section D gives the contents that an independent implementation found", async () => {
  const reproduction = await eager.reproduce(() => {}, new AbortController().signal);
  const { claims, panels } = reproduction;
  for (const { id, where, reason } of explained(reproduction)) {
    expect([where, reason], id).toEqual([
      expect.any(String),
      expect.not.stringMatching(/^The cause/),
    ]);
  }
  expect(Object.fromEntries(claims.map(({ id, measured }) => [id, measured]))).toMatchObject({
    'eager.many-leading-sets': '94 leading sets, 6 whole objects',
    'eager.dearer-channels': expect.stringContaining('whole 1-6; whole 9-14; whole 95-100'),
    'eager.fig2-least-popular': 'whole 95-100',
    'eager.fig2-leading-sets': 46,
    'eager.footnote3': 'whole 1-3, 3 leading sets',
    'eager.fig3-compromise': 'whole 63-68, against whole 39-45 and whole 82-87',
    'eager.fig4-social-is-selfish': expect.stringContaining('1-6, 87-100; selfishly whole 1-20'),
  });
  expect(idsOf(claims, 'differs')).toEqual([
    'leading-share',
    'fig1-homogeneous',
    'fig2-leading-sets',
    'footnote3',
    'fig4-social-is-selfish',
    'fig4-identical',
    'tastes-leading-sets',
    'symmetry',
  ]);
  expect(panels).toHaveLength(6);
});

test('a reproduction stops when it is told to', async () => {
  await expect(eager.reproduce(() => {}, AbortSignal.abort())).rejects.toThrow('aborted');
});

test("Venkatramani's claims about one asset hold, and some of the reasoning does not", () => {
  const claims = [prefixLength, cachedPatches, reasoning, timetable].flatMap(
    (part) => part().claims,
  );
  expect(idsOf(claims, 'reproduced')).toEqual([
    'rate-falls',
    'curves-overlap',
    'cached-patches',
    'batching-infeasible',
  ]);
  expect(idsOf(claims, 'differs')).toContain('diminishing-gains');
});

test('with ample storage A1 is far from the optimum, and the convex hull is not', () => {
  const problem = problemsOf(drawAssets(1), BATCH_PATCHING)(0.72);
  const { curves, limits } = problem;
  const [a1, hull, exact] = [
    allocateByA1(curves, limits),
    allocateByHull(curves, limits),
    allocateExactly(problem, solver),
  ].map((answer) => (answer as Allocation).backboneBytesPerMs);
  expect(a1 / exact).toBeGreaterThan(1.05);
  expect(hull / exact).toBeLessThan(1.002);
});
