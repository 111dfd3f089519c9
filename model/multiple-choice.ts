// The multiple-choice knapsack: one option for each item, at least cost, within shared limits.
import type { Constraint, Solution, Solve, Term } from './integer-program.js';

export interface Option {
  cost: number;
  /** How much it takes of each limit. */
  uses: number[];
}

export interface Choice extends Pick<Solution, 'status' | 'gap'> {
  /** The index of each item's option. Empty if none was found. */
  picks: number[];
}

/** A solver, and how long one programme may take. */
export interface Solver {
  solve: Solve;
  timeLimitMs: number;
}

const variable = (item: number, option: number): string => `x${item}_${option}`;

/** A limit may be Infinity. */
export function chooseOptions(items: Option[][], limits: number[], solver: Solver): Choice {
  const termsOf = (coefficient: (option: Option) => number): Term[] =>
    items.flatMap((options, item) =>
      options.map((option, index): Term => [coefficient(option), variable(item, index)]),
    );
  const pickOne = items.map((options, item): Constraint => ({
    terms: options.map((_, index) => [1, variable(item, index)]),
    relation: '=',
    bound: 1,
  }));
  const keepWithin = limits.flatMap((bound, limit): Constraint[] => {
    const terms = termsOf(({ uses }) => uses[limit]!);
    return bound === Infinity ? [] : [{ terms, relation: '<=', bound }];
  });
  const objective = termsOf(({ cost }) => cost);
  const { status, gap, values } = solver.solve(
    {
      aim: 'minimise',
      objective,
      constraints: [...pickOne, ...keepWithin],
      binaries: objective.map(([, name]) => name),
    },
    solver.timeLimitMs,
  );
  const pickOf = (options: Option[], item: number): number =>
    options.findIndex((_, index) => values.get(variable(item, index))! > 0.5);
  return { status, gap, picks: values.size === 0 ? [] : items.map(pickOf) };
}
