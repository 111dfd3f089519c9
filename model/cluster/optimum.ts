// The exact placement: equations 1 to 4 of Guo et al., made linear.
import { addTo } from '../collections.js';
import type { Constraint, IntegerProgram, Solve, Term } from '../integer-program.js';
import { sum } from '../statistics.js';
import { servedUpperBound } from './bounds.js';
import { HEURISTICS } from './heuristics.js';
import { ROUNDING, type Placement, type PlacementProblem } from './problem.js';
import { served } from './served.js';

/** Beyond this the solver would spend its time and memory on reading the program. */
const MAX_BINARIES = 50_000;

export interface Optimum {
  placement: Placement;
  /** The optimum is proven to serve at most this share more. */
  gap: number;
  /** `meets-bound` needed no solver, and `too-large` was not given to it. */
  status: 'meets-bound' | 'optimal' | 'time-limit' | 'too-large';
}

const holds = (object: number, member: number): string => `c${object}_${member}`;
const serves = (object: number, member: number): string => `r${object}_${member}`;

/** Among objects of one size, only as many of the hottest as there are places can matter. */
function candidatesOf({ hottestFirst, sizes, demands, members }: PlacementProblem): number[] {
  const taken = new Map<number, number>();
  return hottestFirst.filter((object) => {
    const size = sizes[object]!;
    addTo(taken, size, 1);
    const places = sum(members.map(({ spaceBytes }) => Math.floor(spaceBytes / size)));
    return demands[object]! > 0 && taken.get(size)! <= places;
  });
}

/** `serves` is a share of the object's demand. Rows are scaled to suit the solver's tolerances. */
function programOf(problem: PlacementProblem, objects: number[], unit: number): IntegerProgram {
  const { members, sizes, demands } = problem;
  const unitBytes = objects.reduce((least, object) => Math.min(least, sizes[object]!), Infinity);
  const atMost = (bound: number, terms: Term[]): Constraint => ({ terms, relation: '<=', bound });
  const loadOf = (member: number): Term[] =>
    objects.map((object) => [demands[object]! / unit, serves(object, member)]);
  const ofMembers = members.flatMap(({ spaceBytes, bytesPerMs }, member) => [
    atMost(
      spaceBytes / unitBytes,
      objects.map((object) => [sizes[object]! / unitBytes, holds(object, member)]),
    ),
    atMost(bytesPerMs / unit, loadOf(member)),
  ]);
  const ofObjects = objects.flatMap((object) => [
    atMost(
      1,
      members.map((_, member) => [1, serves(object, member)]),
    ),
    ...members.map((_, member) =>
      atMost(0, [
        [1, serves(object, member)],
        [-1, holds(object, member)],
      ]),
    ),
  ]);
  return {
    aim: 'maximise',
    objective: members.flatMap((_, member) => loadOf(member)),
    constraints: [...ofMembers, ...ofObjects],
    binaries: objects.flatMap((object) => members.map((_, member) => holds(object, member))),
  };
}

/** The best placement found in the time, which is never worse than DFF's. */
export function placeOptimally(
  problem: PlacementProblem,
  solve: Solve,
  timeLimitMs: number,
): Optimum {
  let { placement } = HEURISTICS.dff(problem);
  let bound = servedUpperBound(problem);
  const gap = (): number => Math.max(0, bound / served(problem, placement) - 1);
  const objects = candidatesOf(problem);
  if (objects.length === 0) return { placement, gap: 0, status: 'optimal' };
  if (gap() <= ROUNDING) return { placement, gap: 0, status: 'meets-bound' };
  if (objects.length * problem.members.length > MAX_BINARIES) {
    return { placement, gap: gap(), status: 'too-large' };
  }
  const unit = bound / objects.length;
  const solution = solve(programOf(problem, objects, unit), timeLimitMs);
  const found = problem.members.map((_, member) =>
    objects.filter((object) => (solution.values.get(holds(object, member)) ?? 0) > 0.5),
  );
  if (served(problem, found) > served(problem, placement)) placement = found;
  if (solution.status === 'optimal') return { placement, gap: 0, status: 'optimal' };
  if (Number.isFinite(solution.gap)) {
    bound = Math.min(bound, solution.objective * (1 + solution.gap) * unit);
  }
  return { placement, gap: gap(), status: 'time-limit' };
}
