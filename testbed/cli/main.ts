#!/usr/bin/env node
import { CommanderError } from 'commander';
import { EXIT, reportFailure } from './exit.js';
import { createProgram } from './program.js';

// A reader that stops early, such as `head`, is no reason to abandon a run's folder.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  const program = await createProgram(process.argv[2]);
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError)
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  else process.exitCode = reportFailure(error);
}
