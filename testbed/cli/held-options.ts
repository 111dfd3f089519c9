import type { Command } from 'commander';

export interface HeldOptions {
  run?: string;
  json?: boolean;
}

/** Adds the option that picks one of the topologies that are up. */
export function takingHeldRun(command: Command): Command {
  return command.option('--run <ID>', 'which topology, if several are up: its id, name or folder');
}
