// How much demand a placement can meet: a maximum flow from objects to the members that hold them.
import { sum } from '../statistics.js';
import type { Placement, PlacementProblem } from './problem.js';

/** How one replicated object's demand is divided, by member. Every holder has an entry. */
type Split = Map<number, number>;

/** A member takes on more of an object, which relieves the member of the step before. */
interface Step {
  member: number;
  split: Split;
  before?: Step;
}

/** The shortest chain of shifts that ends at a member with bandwidth to spare. */
function findRelief(split: Split, splitsAt: Split[][], spare: number[]): Step | undefined {
  const steps: Step[] = [...split.keys()].map((member) => ({ member, split }));
  const reached = new Set(split.keys());
  for (const step of steps) {
    if (spare[step.member]! > 0) return step;
    for (const other of splitsAt[step.member]!) {
      if (other.get(step.member) === 0) continue;
      for (const member of other.keys()) {
        if (!reached.has(member)) steps.push({ member, split: other, before: step });
        reached.add(member);
      }
    }
  }
  return undefined;
}

/** Moves as much of `demand` along the chain as it can take, and says how much that was. */
function shift(last: Step, demand: number, spare: number[]): number {
  let amount = Math.min(demand, spare[last.member]!);
  for (let step = last; step.before; step = step.before) {
    amount = Math.min(amount, step.split.get(step.before.member)!);
  }
  spare[last.member]! -= amount;
  for (let step: Step | undefined = last; step; step = step.before) {
    const { split, member, before } = step;
    split.set(member, split.get(member)! + amount);
    if (before) split.set(before.member, split.get(before.member)! - amount);
  }
  return amount;
}

/** By member, in bytes a millisecond, under the best division of demand among replicas. */
export function servedByMember(problem: PlacementProblem, placement: Placement): number[] {
  const { members, demands } = problem;
  const replicas = new Uint16Array(demands.length);
  for (const bundle of placement) for (const object of bundle) replicas[object]!++;
  const spare = members.map(({ bytesPerMs }) => bytesPerMs);
  const splits = new Map<number, Split>();
  const splitsAt = members.map((): Split[] => []);
  placement.forEach((bundle, member) => {
    for (const object of bundle) {
      if (replicas[object] === 1) {
        spare[member] = Math.max(0, spare[member]! - demands[object]!);
      } else {
        const split = splits.get(object) ?? new Map<number, number>();
        splits.set(object, split.set(member, 0));
        splitsAt[member]!.push(split);
      }
    }
  });
  for (const [object, split] of splits) {
    for (let unmet = demands[object]!; unmet > 0;) {
      const relief = findRelief(split, splitsAt, spare);
      if (!relief) break;
      unmet -= shift(relief, unmet, spare);
    }
  }
  return members.map(({ bytesPerMs }, member) => bytesPerMs - spare[member]!);
}

export function served(problem: PlacementProblem, placement: Placement): number {
  return sum(servedByMember(problem, placement));
}
