import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../../topology/input-error.js';
import { warningsAbout } from '../../engines/experiment.js';
import { slugOf } from '../../results/run-folder.js';
import { adviceOn } from '../advice.js';
import { parsePort } from '../dashboard-options.js';
import { experimentFrom, takingScenario, type ScenarioOptions } from '../scenario-options.js';

const DASHBOARD_PORT = 8400;

interface ComposeOptions extends ScenarioOptions {
  out?: string;
  force?: boolean;
  hold?: boolean;
  dashboard?: boolean;
  dashboardPort?: number;
}

async function composeCommand(scenario: string, options: ComposeOptions): Promise<void> {
  const { force = false, hold, dashboard } = options;
  const dashboardPort = options.dashboardPort ?? (dashboard ? DASHBOARD_PORT : undefined);
  if (dashboardPort === 0) {
    throw new InputError(
      `A project must know the port to publish. Give one, such as ${DASHBOARD_PORT}.`,
    );
  }
  const experiment = await experimentFrom(scenario, { ...options, engine: 'docker' });
  const { writeProject } = await import('../../engines/docker/write-project.js');
  for (const advice of (hold ? warningsAbout : adviceOn)(experiment)) console.error(advice);
  const folder = resolve(options.out ?? `compose-${slugOf(experiment.world.scenario.name)}`);
  await writeProject(experiment, folder, force, { hold, dashboardPort });
  console.log(`Wrote a Compose project in ${folder}\nIn that folder, run: docker compose up`);
  if (hold) console.log('Viewers then arrive until: docker compose down');
  if (dashboardPort) console.log(`Its dashboard will be at http://127.0.0.1:${dashboardPort}/`);
}

export function register(program: Command): void {
  takingScenario(program.command('compose'))
    .description('write a Docker Compose project that runs a scenario')
    .option('--out <DIR>', "the project's folder (default: compose-<name>)")
    .option('--force', 'replace a project that is there already')
    .option('--hold', 'let viewers arrive until "docker compose down"')
    .option('--dashboard', `publish the dashboard on 127.0.0.1:${DASHBOARD_PORT}`)
    .option('--dashboard-port <N>', 'the same, on this port', parsePort)
    .action(composeCommand);
}
