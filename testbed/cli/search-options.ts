import type { Command } from 'commander';
import { ENGINE_NAMES } from '../../topology/scenario.js';
import { parseCount, takingExperiment } from './scenario-options.js';

/** Adds the scenario, and the options that `size` and `break` share. */
export function takingSearch(command: Command): Command {
  return takingExperiment(command, ENGINE_NAMES, 'sim')
    .option('--jobs <N>', 'runs at a time (default: all cores)', parseCount)
    .option('--out <DIR>', "the search's folder; the runs that it already has are not repeated")
    .option('--json', 'print the answer as JSON, and nothing else, on standard output');
}
