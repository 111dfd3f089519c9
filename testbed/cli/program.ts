import { Command } from 'commander';
import { packageVersion } from '../paths.js';
import { registerAgent } from './commands/agent.js';
import { registerCheckPolicy } from './commands/check-policy.js';
import { registerCheck } from './commands/check.js';
import { registerCompare } from './commands/compare.js';
import { registerCompose } from './commands/compose.js';
import { registerDown } from './commands/down.js';
import { registerFault } from './commands/fault.js';
import { registerPlan } from './commands/plan.js';
import { registerPresets } from './commands/presets.js';
import { registerReport } from './commands/report.js';
import { registerReproduce } from './commands/reproduce.js';
import { registerReplay } from './commands/replay.js';
import { registerRun } from './commands/run.js';
import { registerStatus } from './commands/status.js';
import { registerSweep } from './commands/sweep.js';
import { registerUp } from './commands/up.js';

const COMMANDS = [
  registerRun,
  registerCheck,
  registerPresets,
  registerPlan,
  registerReplay,
  registerCheckPolicy,
  registerSweep,
  registerCompare,
  registerReproduce,
  registerReport,
  registerUp,
  registerStatus,
  registerFault,
  registerDown,
  registerCompose,
  registerAgent,
];

export function createProgram(): Command {
  const program = new Command('streambed')
    .description('Spin up a topology of video caches, break it, and measure how long viewers wait.')
    .version(packageVersion())
    .showHelpAfterError('Add --help to see the options.')
    .exitOverride();
  for (const register of COMMANDS) register(program);
  return program;
}
