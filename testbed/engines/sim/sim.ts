import { join } from 'node:path';
import type { Engine, Job } from '../engine.js';
import { openLog, type NodeLog } from '../node-log.js';
import { warmUp } from '../replay/replay.js';
import { simulate } from './simulate.js';
import { Simulation } from './simulation.js';
import { withTwin } from './twin.js';

async function simulateWithLogs(job: Job, snapshots: Map<string, unknown>): Promise<void> {
  const { world, roles, measurements, logsPath } = job;
  const logs = new Map<string, NodeLog>();
  for (const { name, role } of logsPath === undefined ? [] : world.scenario.nodes) {
    logs.set(name, openLog(name, join(logsPath!, `${name}.log`)));
    logs.get(name)!.write('info', 'ready', { role });
  }
  try {
    const simulation = new Simulation({
      world,
      roles,
      faults: job.faults.windows,
      snapshots,
      measurements,
      log: (node, ...entry) => logs.get(node)?.write(...entry),
    });
    await simulate(job, simulation);
  } finally {
    for (const log of logs.values()) log.close();
  }
}

export const engine: Engine = {
  async run(job) {
    const snapshots = await warmUp(job);
    if (job.signal.aborted) return;
    const real = (): Promise<void> => simulateWithLogs(job, snapshots);
    const needsTwin = job.faults.windows.length > 0 && job.world.scenario.run.hasTwin;
    await (needsTwin ? withTwin(job, snapshots, real) : real());
  },
};
