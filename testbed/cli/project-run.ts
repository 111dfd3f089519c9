// `run` as a Compose project's controller has it: `status`, `fault` and `down` can reach the run.
import { writeFileSync } from 'node:fs';
import { Command } from 'commander';
import { forwardToLoopback } from '../engines/docker/forward.js';
import { READY_PATH } from '../engines/docker/layout.js';
import { projectLifelines } from '../engines/docker/lifelines.js';
import { warningsAbout, type Experiment } from '../engines/experiment.js';
import type { Run } from '../engines/run.js';
import { adviceOn } from './advice.js';
import { runAndReport, takingRun, type RunCommandOptions } from './commands/run.js';
import { describeHeld, offerControls, prepareToHold } from './holder.js';
import { interruption } from './interruption.js';
import { experimentFrom } from './scenario-options.js';

/** Docker kills the controller 30 s after asking it to stop, and the results must be written by then. */
const LAST_VIEWERS_TIMEOUT_MS = 20_000;

function requireContainers({ file, world }: Experiment): void {
  const { names } = projectLifelines();
  file.source.refuse(
    world.scenario.nodes
      .filter(({ name }) => !names.includes(name))
      .map(({ name, group }) => ({
        path: ['nodes', group ?? name],
        message:
          `The project has no container for ${name}. Write it again, in its folder: ` +
          'streambed compose scenario.yaml --out . --force',
      })),
  );
}

async function runProject(
  scenario: string,
  options: RunCommandOptions & { hold?: boolean },
): Promise<void> {
  const askedToStop = interruption();
  const experiment = await (options.hold
    ? prepareToHold({ scenario, options })
    : experimentFrom(scenario, options));
  requireContainers(experiment);
  // Advice on a run's length does not apply to one that is held.
  for (const advice of (options.hold ? warningsAbout : adviceOn)(experiment)) console.error(advice);
  if (options.dashboardPort) forwardToLoopback(options.dashboardPort);

  const impatience = new AbortController();
  // `docker compose down` is how a held run is meant to end, so its result is a whole one.
  const endInOrder = (run: Run): void => {
    if (run.isUnderWay) run.endArrivals();
    setTimeout(() => impatience.abort(), run.isUnderWay ? LAST_VIEWERS_TIMEOUT_MS : 0).unref();
  };
  await runAndReport(experiment, options, options.hold ? impatience.signal : askedToStop, {
    began: () => writeFileSync(READY_PATH, ''),
    attend(run, finished, folder, dashboardUrl) {
      if (options.hold) askedToStop.addEventListener('abort', () => endInOrder(run));
      const server = offerControls(run, finished, describeHeld(experiment, folder, dashboardUrl));
      // Open until the process ends, so that a late command is told that the run is over.
      server.unref();
    },
  });
}

export function createControllerProgram(): Promise<Command> {
  const program = new Command('streambed').exitOverride();
  takingRun(program.command('run'))
    .option('--hold', 'let viewers arrive until the project is taken down')
    .action(runProject);
  return Promise.resolve(program);
}
