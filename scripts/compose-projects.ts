// The Compose projects in docker/. `npm run compose-projects` writes them.
import { join } from 'node:path';
import type { ImageSource } from '../testbed/engines/docker/image.js';
import { projectFiles } from '../testbed/engines/docker/write-project.js';
import { prepareExperiment } from '../testbed/engines/experiment.js';
import { openScenario } from '../testbed/inputs/scenario-file.js';
import { PACKAGE_ROOT } from '../testbed/system/paths.js';

const FROM_THIS_FOLDER: ImageSource = { tag: 'streambed:local', context: '../..' };

/**
 * The thesis's catalogue and caches, with enough requests for a run of 40 s. Viewers leave soon
 * after the prefix, and a block is one frame without bytes, so that two cores can carry them.
 */
const THESIS_IN_A_MINUTE = [
  'run.warmup=20000',
  'run.duration=40s',
  'run.payload=sized',
  'run.frame=512KiB',
  'nodes.c*.arrivals=40/min',
  'nodes.c*.watch=40 blocks',
];

const OVERRIDES_OF_PRESET = {
  'thesis-tree': THESIS_IN_A_MINUTE,
  'thesis-cooperative': THESIS_IN_A_MINUTE,
  cluster: [],
};

/** By path: the text of each file. */
export async function composeProjects(): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for (const [preset, overrides] of Object.entries(OVERRIDES_OF_PRESET)) {
    const experiment = await prepareExperiment(openScenario(preset, overrides), 'docker');
    for (const [name, text] of projectFiles(experiment, FROM_THIS_FOLDER)) {
      files.set(join(PACKAGE_ROOT, 'docker', preset, name), text);
    }
  }
  return files;
}
