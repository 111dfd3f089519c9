import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { InputError } from '../../../topology/input-error.js';
import type { GatewaySettings } from '../../../topology/roles/gateway.js';
import { nodesOfRole } from '../../../topology/scenario.js';
import { resolveFiles } from '../../inputs/scenario-file.js';
import { reasonOf } from '../../system/text.js';
import type { Experiment } from '../experiment.js';
import { imageOfThisPackage, type ImageSource } from './image.js';
import { SCENARIO_FILE } from './layout.js';
import { copyPackage } from './package-copy.js';
import { COMPOSE_FILE, composeText, type ControllerOptions } from './project.js';

const HEADER = `# Written by "streambed compose".
#   docker compose up      runs ${SCENARIO_FILE}, and leaves its results in runs/
#   docker compose down    removes the containers afterwards
`;

/** By name: the files of a project that runs by itself. */
export function projectFiles(
  { file, world }: Experiment,
  image: ImageSource,
  options: ControllerOptions = {},
): Map<string, string> {
  const { scenario } = world;
  const files = resolveFiles(file);
  const gateways = nodesOfRole<GatewaySettings>(scenario, 'gateway');
  const gatewayPorts = new Map(gateways.map(({ name, settings }) => [name, settings.port]));
  file.source.refuse(
    gateways
      .filter(({ settings }) => settings.port === 0)
      .map(({ name }) => ({
        path: ['nodes', name, 'port'],
        message: 'A Compose project must know the port to publish. Give one, such as 8080.',
      })),
  );
  const rival = gateways.find(({ settings }) => settings.port === options.dashboardPort);
  if (rival) {
    throw new InputError(
      `The gateway ${rival.name} has port ${rival.settings.port}. Choose another with --dashboard-port.`,
    );
  }
  const data = { version: 1, name: scenario.name, ...file.source.data };
  return new Map([
    [COMPOSE_FILE, HEADER + composeText(scenario, { image, files, gatewayPorts, ...options })],
    [SCENARIO_FILE, stringify(data, { aliasDuplicateObjects: false })],
  ]);
}

function checkFolder(folder: string, isForced: boolean): void {
  if (!existsSync(folder) || readdirSync(folder).length === 0) return;
  const composePath = join(folder, COMPOSE_FILE);
  if (!existsSync(composePath) || !readFileSync(composePath, 'utf8').startsWith(HEADER)) {
    throw new InputError(`${folder} holds other files. Name a new folder with --out.`);
  }
  if (isForced) return;
  throw new InputError(
    `${folder} holds a project already. Add --force to replace it; its runs stay.`,
  );
}

/** The project holds a copy of this package to build its image from, so it needs nothing else. */
export async function writeProject(
  experiment: Experiment,
  folder: string,
  isForced: boolean,
  options: ControllerOptions = {},
): Promise<void> {
  const image = imageOfThisPackage();
  const files = projectFiles(experiment, image, options);
  try {
    checkFolder(folder, isForced);
    mkdirSync(folder, { recursive: true });
    for (const [name, text] of files) writeFileSync(join(folder, name), text);
    rmSync(join(folder, image.context), { recursive: true, force: true });
    await copyPackage(join(folder, image.context));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`Cannot write a project in ${folder}: ${reasonOf(error)}.`);
  }
}
