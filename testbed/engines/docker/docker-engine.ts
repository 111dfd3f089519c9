import type { Engine } from '../engine.js';
import { withLogsFolder } from '../live/logs-folder.js';
import { CONTROLLER_VARIABLE } from './layout.js';

/** One container for each node, talking over NATS in real time. */
export const engine: Engine = {
  async run(job) {
    const run = process.env[CONTROLLER_VARIABLE]
      ? (await import('./run-inside.js')).runInside
      : (await import('./run-outside.js')).runOutside;
    await withLogsFolder(job, (logsPath) => run(job, logsPath));
  },
};
