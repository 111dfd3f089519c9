import { Command } from 'commander';
import { packageVersion } from '../system/paths.js';

/** By the command's name. Imported on demand, since loading them all takes a third of a second. */
const COMMANDS = new Map<string, () => Promise<{ register: (program: Command) => void }>>([
  ['run', () => import('./commands/run.js')],
  ['check', () => import('./commands/check.js')],
  ['presets', () => import('./commands/presets.js')],
  ['plan', () => import('./commands/plan.js')],
  ['replay', () => import('./commands/replay.js')],
  ['fit', () => import('./commands/fit.js')],
  ['check-policy', () => import('./commands/check-policy.js')],
  ['sweep', () => import('./commands/sweep.js')],
  ['size', () => import('./commands/size.js')],
  ['break', () => import('./commands/break.js')],
  ['compare', () => import('./commands/compare.js')],
  ['reproduce', () => import('./commands/reproduce.js')],
  ['report', () => import('./commands/report.js')],
  ['up', () => import('./commands/up.js')],
  ['status', () => import('./commands/status.js')],
  ['fault', () => import('./commands/fault.js')],
  ['down', () => import('./commands/down.js')],
  ['compose', () => import('./commands/compose.js')],
  ['agent', () => import('./commands/agent.js')],
]);

/** With only the command that `firstArgument` names, or with all if it names none. */
export async function createProgram(firstArgument = ''): Promise<Command> {
  const program = new Command('streambed')
    .description('Spin up a topology of video caches, break it, and measure how long viewers wait.')
    .version(packageVersion())
    .showHelpAfterError('Add --help to see the options.')
    .exitOverride();
  const named = COMMANDS.get(firstArgument);
  for (const load of named ? [named] : COMMANDS.values()) (await load()).register(program);
  return program;
}
