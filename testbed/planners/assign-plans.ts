import type { Solve } from '../../model/integer-program.js';
import type { World } from '../../services/world.js';
import type { Problem } from '../../topology/input-error.js';
import { assignPrefixes } from './patching/assign.js';
import { assignContents } from './skyscraper/assign.js';
import { loadSolver } from './solver.js';

/** A sweep plans many worlds, and the solver takes a tenth of a second to load. */
let solver: Promise<Solve> | undefined;

/** Plans once, before a run, so that no node has to load the solver. */
export async function assignPlans(world: World): Promise<Problem[]> {
  const solve = await (solver ??= loadSolver());
  return [assignPrefixes, assignContents].flatMap((assign) => assign(world, solve));
}
