import type { Solve } from '../../model/integer-program.js';
import type { World } from '../../services/world.js';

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
