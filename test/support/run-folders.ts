import { Run, type RunOptions } from '../../testbed/engines/run.js';
import { RunFolder } from '../../testbed/results/run-folder.js';
import type { EngineName } from '../../topology/scenario.js';
import { prepare, scratchFolder } from './scenarios.js';

/** Runs in this process, into a folder that is removed when the test ends. */
export async function runIntoFolder(
  scenario: string,
  engine: EngineName,
  overrides: string[] = [],
  options: RunOptions = {},
) {
  const folder = new RunFolder('test', scratchFolder());
  const result = await new Run(await prepare(scenario, engine, overrides), {
    ...options,
    folder,
  }).execute();
  return { folder: folder.path, result };
}
