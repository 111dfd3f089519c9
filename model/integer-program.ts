/** A coefficient and the name of its variable. Names are letters, digits and `_`, letter first. */
export type Term = [coefficient: number, variable: string];

export interface Constraint {
  terms: Term[];
  relation: '<=' | '>=' | '=';
  bound: number;
}

/** Variables are real and at least 0, unless they are listed as binary. */
export interface IntegerProgram {
  aim: 'minimise' | 'maximise';
  objective: Term[];
  constraints: Constraint[];
  binaries: string[];
}

export interface Solution {
  /** `time-limit` has the best answer found by then; `none-found` ran out of time without one. */
  status: 'optimal' | 'time-limit' | 'infeasible' | 'none-found';
  objective: number;
  /** The proven distance from the optimum, as a share of `objective`; Infinity if none is proven. */
  gap: number;
  values: Map<string, number>;
}

/** The solver has to be loaded and reads a clock, so pure code is handed one. */
export type Solve = (program: IntegerProgram, timeLimitMs: number) => Solution;
