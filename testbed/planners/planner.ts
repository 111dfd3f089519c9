import type { Solve } from '../../model/integer-program.js';
import type { World } from '../../services/world.js';
import type { Problem } from '../../topology/input-error.js';

export interface Plan {
  /** For people. */
  text: string;
  /** For `--json`. */
  data: Record<string, unknown>;
}

/** An offline answer for the nodes of one role. */
export interface Planner {
  role: string;
  plan(world: World, solve: Solve): Plan;
}

/** Puts plans and warnings into the world, and gives the reasons why some could not be made. */
export type Assign = (world: World, solve: Solve) => Problem[];
