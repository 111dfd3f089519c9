import { resolve } from 'node:path';
import type { Command } from 'commander';
import { slugOf } from '../../results/run-folder.js';
import { adviceOn } from '../advice.js';
import { experimentFrom, takingScenario, type ScenarioOptions } from '../scenario-options.js';

interface ComposeOptions extends ScenarioOptions {
  out?: string;
  force?: boolean;
}

async function composeCommand(scenario: string, options: ComposeOptions): Promise<void> {
  const experiment = await experimentFrom(scenario, { ...options, engine: 'docker' });
  const { writeProject } = await import('../../engines/docker/write-project.js');
  const { needsDockerSocket } = await import('../../engines/docker/project.js');
  for (const advice of adviceOn(experiment)) console.error(advice);
  const folder = resolve(options.out ?? `compose-${slugOf(experiment.world.scenario.name)}`);
  await writeProject(experiment, folder, options.force ?? false);
  console.log(`Wrote a Compose project in ${folder}\nIn that folder, run: docker compose up`);
  if (needsDockerSocket(experiment.world.scenario)) {
    console.log('Its controller gets the Docker socket, since faults kill or pause containers.');
  }
}

export function register(program: Command): void {
  takingScenario(program.command('compose'))
    .description('write a Docker Compose project that runs a scenario')
    .option('--out <DIR>', "the project's folder (default: compose-<name>)")
    .option('--force', 'replace a project that is there already')
    .action(composeCommand);
}
