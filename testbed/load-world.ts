import { createWorld, type World } from '../services/world.js';
import { loadScenario } from '../topology/load.js';
import type { ScenarioFile } from './files/scenario-file.js';

/** Checks a scenario and fixes all that its runs have in common. Throws `InputError`. */
export function loadWorld(file: ScenarioFile): Promise<World> {
  return Promise.resolve(createWorld(loadScenario(file.source)));
}
