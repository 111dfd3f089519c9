import { CommanderError } from 'commander';
import { EXIT, reportFailure } from './exit.js';
import { createProgram } from './program.js';

export async function runCommand(create = createProgram): Promise<void> {
  try {
    const program = await create(process.argv[2]);
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError)
      process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    else process.exitCode = reportFailure(error);
  }
}
