// The process of a Compose project's controller. Its arguments are those of `streambed`.
import { lookup } from 'node:dns/promises';
import { hostname } from 'node:os';
import { CONTROLLER } from '../engines/docker/layout.js';
import { addressesOf, scaleRefusal } from '../engines/docker/lifeline-protocol.js';
import { projectLifelines } from '../engines/docker/lifelines.js';
import { enterProject } from './enter-project.js';

/** The other containers call the first. */
async function isSurplus(): Promise<boolean> {
  const { address } = await lookup(hostname(), 4);
  return (await addressesOf(CONTROLLER)).indexOf(address) > 0;
}

async function conduct(): Promise<void> {
  const lifelines = projectLifelines();
  lifelines.open();
  try {
    // Not through the bundle, which would have lifelines of its own.
    const { runCommand } = await import('./run-command.js');
    await runCommand((await import('./project-run.js')).createControllerProgram);
  } finally {
    await lifelines.close();
  }
  // An attempt to reach a broker whose container had gone would hold the process for two minutes.
  process.exit();
}

enterProject();
if (process.argv[2] !== 'run') await import('./main.js');
else if (!(await isSurplus())) await conduct();
else {
  console.error(scaleRefusal(CONTROLLER));
  process.exitCode = 2;
}
