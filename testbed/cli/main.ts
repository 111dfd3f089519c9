#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';

/** The build writes the list of commands out, since making it means loading them all. */
const HELP_FILE = new URL('./help.txt', import.meta.url);

async function runCommand(): Promise<void> {
  const [{ CommanderError }, { EXIT, reportFailure }, { createProgram }] = await Promise.all([
    import('commander'),
    import('./exit.js'),
    import('./program.js'),
  ]);
  try {
    const program = await createProgram(process.argv[2]);
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError)
      process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
    else process.exitCode = reportFailure(error);
  }
}

// A reader that stops early, such as `head`, is no reason to abandon a run's folder.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

const asksForHelp = ['--help', '-h'].includes(process.argv.slice(2).join(' '));
if (asksForHelp && existsSync(HELP_FILE)) process.stdout.write(readFileSync(HELP_FILE));
else await runCommand();
