import fc from 'fast-check';
import { expect } from 'vitest';
import { PlacementProblem, type Placement } from '../../../model/cluster/problem.js';

/** Objects of size 1 on two members with two slots and a bandwidth of 10 each. */
export const twoMembers = (demands: number[]) =>
  new PlacementProblem(
    new Float64Array(demands.length).fill(1),
    Float64Array.from(demands),
    [0, 1].map(() => ({ spaceBytes: 2, bytesPerMs: 10 })),
  );

/** Object 0 is `a`. */
export const lettered = (placement: Placement) =>
  placement.map((bundle) =>
    bundle
      .map((object) => 'abcdefgh'[object])
      .sort()
      .join(''),
  );

/** Two demands on the same objects and members, which differ in size, space and bandwidth. */
export const problemPairs = (maxObjects: number, maxMembers: number) =>
  fc
    .record({
      objects: fc.array(fc.tuple(fc.integer({ min: 1, max: 4 }), fc.nat(30), fc.nat(30)), {
        minLength: 1,
        maxLength: maxObjects,
        size: 'max',
      }),
      members: fc.array(
        fc.record({ spaceBytes: fc.nat(9), bytesPerMs: fc.integer({ min: 1, max: 40 }) }),
        { minLength: 1, maxLength: maxMembers },
      ),
      areEqual: fc.boolean(),
    })
    .map(({ objects, members, areEqual }) => {
      const sizes = Float64Array.from(objects, ([size]) => (areEqual ? 2 : size));
      return [1, 2].map((column) => {
        const demands = Float64Array.from(objects, (object) => object[column] / 3);
        return new PlacementProblem(sizes, demands, members);
      });
    });

export const problems = (maxObjects: number, maxMembers: number) =>
  problemPairs(maxObjects, maxMembers).map(([problem]) => problem);

export const subsetsOf = <Item>(items: Item[]): Item[][] =>
  items.reduce((subsets, item) => subsets.flatMap((set) => [set, [...set, item]]), [[]]);

export function expectToFit(problem: PlacementProblem, placement: Placement) {
  expect(placement).toHaveLength(problem.members.length);
  placement.forEach((bundle, member) => {
    expect(new Set(bundle).size).toBe(bundle.length);
    expect(problem.bytesOf(bundle)).toBeLessThanOrEqual(problem.members[member].spaceBytes);
  });
}
