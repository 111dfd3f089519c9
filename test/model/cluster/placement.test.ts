import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { servedUpperBound } from '../../../model/cluster/bounds.js';
import { HEURISTICS } from '../../../model/cluster/heuristics.js';
import { placeOptimally } from '../../../model/cluster/optimum.js';
import { PlacementProblem } from '../../../model/cluster/problem.js';
import { served, servedByMember } from '../../../model/cluster/served.js';
import { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import { loadSolver } from '../../../testbed/planners/solver.js';
import { expectToFit, lettered, problems, subsetsOf, twoMembers } from './problems.js';

const solve = await loadSolver();

describe('the heuristics (section III-B)', () => {
  test.each([
    ['sop', ['ab', 'cd'], 14],
    ['sff', ['ab', 'bc'], 17],
    ['dff', ['ad', 'bc'], 18],
  ])('%s places demands of 8, 6, 3 and 1 as %j, and serves %d', (name, bundles, bandwidth) => {
    const problem = twoMembers([8, 6, 3, 1]);
    const { placement } = HEURISTICS[name](problem);
    expect(lettered(placement)).toEqual(bundles);
    expect(served(problem, placement)).toBe(bandwidth);
  });

  test('an exact fit wastes no slot on a member without bandwidth', () => {
    expect(lettered(HEURISTICS.sff(twoMembers([10, 4, 3])).placement)).toEqual(['a', 'bc']);
  });

  test('an object that fits nowhere is passed over', () => {
    const members = [{ spaceBytes: 3, bytesPerMs: 100 }];
    const problem = new PlacementProblem(Float64Array.of(5, 2), Float64Array.of(50, 1), members);
    expect(lettered(HEURISTICS.dff(problem).placement)).toEqual(['b']);
  });

  test.each(Object.keys(HEURISTICS))('%s keeps to equations 2 to 4, and the bound', (name) => {
    fc.assert(
      fc.property(problems(14, 5), (problem) => {
        const { placement, reserved } = HEURISTICS[name](problem);
        expectToFit(problem, placement);
        const sent = servedByMember(problem, placement);
        problem.members.forEach(({ bytesPerMs }, member) => {
          expect(Math.max(reserved[member], sent[member])).toBeLessThanOrEqual(bytesPerMs);
        });
        expect(sum(reserved)).toBeLessThanOrEqual(sum(sent) + 1e-9);
        expect(sum(sent)).toBeLessThanOrEqual(servedUpperBound(problem) + 1e-9);
      }),
    );
  });
});

test('the bandwidth served is the least cut between objects and members', () => {
  const bundles = fc.array(fc.subarray([0, 1, 2, 3, 4, 5]), { minLength: 5, maxLength: 5 });
  fc.assert(
    fc.property(problems(6, 5), bundles, (problem, drawn) => {
      const { members, sizes } = problem;
      const placement = members.map((_, i) => drawn[i].filter((object) => object < sizes.length));
      const cuts = subsetsOf([...members.keys()]).map((cut) => {
        const rest = new Set(placement.filter((_, member) => !cut.includes(member)).flat());
        return sum(cut.map((member) => members[member].bytesPerMs)) + problem.demandOf([...rest]);
      });
      expect(served(problem, placement)).toBeCloseTo(Math.min(...cuts), 9);
    }),
    { numRuns: 300 },
  );
});

test('the upper bound is the tightest over all sets of members', () => {
  fc.assert(
    fc.property(problems(14, 6), (problem) => {
      const { members, sizes, demands } = problem;
      const bounds = subsetsOf([...members]).map((set) => {
        let space = sum(members.map((member) => (set.includes(member) ? 0 : member.spaceBytes)));
        let bound = sum(set.map(({ bytesPerMs }) => bytesPerMs));
        for (const object of problem.hottestFirst) {
          bound += demands[object] * Math.min(1, space / sizes[object]);
          space = Math.max(0, space - sizes[object]);
        }
        return bound;
      });
      expect(servedUpperBound(problem)).toBeCloseTo(Math.min(...bounds), 9);
    }),
  );
});

describe('the optimum', () => {
  test('serves what the best of all placements does', () => {
    fc.assert(
      fc.property(problems(4, 3), (problem) => {
        const all = problem.members.reduce(
          (placements, { spaceBytes }) =>
            subsetsOf([...problem.sizes.keys()])
              .filter((bundle) => problem.bytesOf(bundle) <= spaceBytes)
              .flatMap((bundle) => placements.map((placement) => [...placement, bundle])),
          [[]],
        );
        const { placement, gap } = placeOptimally(problem, solve, 60_000);
        expectToFit(problem, placement);
        expect(gap).toBe(0);
        const best = Math.max(...all.map((each) => served(problem, each)));
        expect(served(problem, placement)).toBeCloseTo(best, 5);
      }),
      { numRuns: 60 },
    );
  });

  test('beats DFF where the hottest object leaves a gap', () => {
    const members = [{ spaceBytes: 4, bytesPerMs: 100 }];
    const sizes = Float64Array.of(3, 2, 2);
    const problem = new PlacementProblem(sizes, Float64Array.of(9, 5, 5), members);
    const optimum = placeOptimally(problem, solve, 60_000);
    expect(lettered(HEURISTICS.dff(problem).placement)).toEqual(['a']);
    expect([lettered(optimum.placement), optimum.status]).toEqual([['bc'], 'optimal']);
  });

  test.each([
    [300, 'time-limit'],
    [20_000, 'too-large'],
  ])('of %d objects in a millisecond is %s, with a gap that is proven', (objects, status) => {
    const random = new Random(1);
    const draw = () => new Float64Array(objects).map(() => random.between(1000, 9000));
    const members = [1, 2, 3, 4].map((n) => ({ spaceBytes: n * 100 * objects, bytesPerMs: 1e9 }));
    const problem = new PlacementProblem(draw(), draw(), members);
    const optimum = placeOptimally(problem, solve, 1);
    const bandwidth = served(problem, optimum.placement);
    expectToFit(problem, optimum.placement);
    expect(optimum.status).toBe(status);
    expect(bandwidth).toBeGreaterThanOrEqual(served(problem, HEURISTICS.dff(problem).placement));
    expect(optimum.gap).toBeGreaterThan(0);
    expect(bandwidth * (1 + optimum.gap)).toBeLessThanOrEqual(servedUpperBound(problem) + 1e-6);
  });
});
