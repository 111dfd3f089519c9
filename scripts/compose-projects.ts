// The Compose projects in docker/. `npm run compose-projects` writes them.
import { join } from 'node:path';
import type { ImageSource } from '../testbed/engines/docker/image.js';
import { projectFiles } from '../testbed/engines/docker/write-project.js';
import { prepareExperiment } from '../testbed/engines/experiment.js';
import { openScenario } from '../testbed/inputs/scenario-file.js';
import { PACKAGE_ROOT } from '../testbed/system/paths.js';

const FROM_THIS_FOLDER: ImageSource = { tag: 'streambed:local', context: '../..' };

/** By a project's folder: its preset. */
const PRESETS = {
  'thesis-tree': 'thesis-tree-tcp',
  'thesis-cooperative': 'thesis-cooperative-tcp',
  cluster: 'cluster-tcp',
};

/** By path: the text of each file. */
export async function composeProjects(): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for (const [folder, preset] of Object.entries(PRESETS)) {
    const experiment = await prepareExperiment(openScenario(preset), 'docker');
    for (const [name, text] of projectFiles(experiment, FROM_THIS_FOLDER)) {
      files.set(join(PACKAGE_ROOT, 'docker', folder, name), text);
    }
  }
  return files;
}
