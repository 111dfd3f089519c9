// A run whose controller is a container of the project. Compose has started all the others.
import { join } from 'node:path';
import { InputError } from '../../../topology/input-error.js';
import type { Job } from '../engine.js';
import type { Launcher } from '../processes/launcher.js';
import { conduct } from './conduct.js';
import { projectBus } from './layout.js';
import { projectLifelines } from './lifelines.js';

export async function runInside(job: Job, logsPath: string): Promise<void> {
  const { measurements } = job;
  const lifelines = projectLifelines();
  lifelines.doubt = (reason) => {
    if (measurements.elapsedMs > 0) measurements.timingWarnings.add(reason);
  };
  const launcher: Launcher = {
    start: async (name) =>
      (await lifelines.connected(name, job.signal)).start(join(logsPath, `${name}.log`)),
    takeInterventions() {
      for (const refusal of lifelines.refusals.splice(0)) {
        // Once there are measurements, they are worth more than a refusal.
        if (measurements.elapsedMs === 0) throw new InputError(refusal);
        console.error(`${refusal} The run goes on with the first.`);
      }
      return lifelines.takeInterventions();
    },
  };
  await conduct(job, launcher, projectBus());
}
