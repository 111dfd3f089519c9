import type { Command } from 'commander';
import { HolderGone, ask } from '../../control/held/control-socket.js';
import { chooseRun, heldRuns, unregister, type HeldRun } from '../../control/held/registry.js';
import { removeLeftovers } from '../../engines/docker/clean-up.js';
import { exitStatusOf } from '../exit.js';
import { takingHeldRun, type HeldOptions } from '../held-options.js';
import { printOutcome } from './run.js';

async function takeDown(run: HeldRun, json?: boolean): Promise<void> {
  try {
    const result = await ask(run, 'down', null);
    printOutcome(result, run.runFolder, json);
    if (result.error !== null) console.error(result.error);
    process.exitCode = exitStatusOf(result);
  } catch (error) {
    if (!(error instanceof HolderGone)) throw error;
    console.error(`${run.id} had already ended. What it wrote is in ${run.runFolder}`);
  }
  unregister(run);
}

async function downCommand({ run, json }: HeldOptions): Promise<void> {
  if (run === undefined && heldRuns().length === 0) console.error('No topology is up.');
  else await takeDown(chooseRun(run), json);
  for (const outcome of await removeLeftovers()) console.error(outcome);
}

export function register(program: Command): void {
  takingHeldRun(program.command('down'))
    .description('end the topology that is up, and write its results')
    .option('--json', 'print result.json, and nothing else, on standard output')
    .action(downCommand);
}
