import { join } from 'node:path';
import { Measurements } from '../../results/measurements.js';
import { Breather } from '../breather.js';
import { hasSettled, measuringProgress, type Engine, type Job } from '../engine.js';
import { openLog, type NodeLog } from '../node-log.js';
import { warmUp } from '../replay/replay.js';
import { Simulation } from './simulation.js';

/** Once arrivals have ended, whether the run has settled is checked this often in model time. */
const SETTLE_STEP_MS = 250;
/** Reports are taken at fixed model times, so that results do not depend on the machine's speed. */
const REPORTS_PER_RUN = 200;

function runUntilBreath(simulation: Simulation, limitMs: number, breather: Breather): boolean {
  while (simulation.step(limitMs)) if (breather.isDue()) return true;
  return false;
}

/** Runs a simulation to the job's end, and at least until `leastMs`. */
export async function simulate(job: Job, simulation: Simulation, leastMs = 0): Promise<void> {
  const { arrivalsEndMs } = job.world;
  const breather = new Breather();
  while ((!hasSettled(job) || simulation.nowMs < leastMs) && !job.signal.aborted) {
    const { nowMs } = simulation;
    const strideMs = Math.max(1000, arrivalsEndMs / REPORTS_PER_RUN);
    const limitMs =
      nowMs < arrivalsEndMs ? Math.min(arrivalsEndMs, nowMs + strideMs) : nowMs + SETTLE_STEP_MS;
    while (runUntilBreath(simulation, limitMs, breather)) {
      job.measurements.elapsedMs = Math.max(0, simulation.nowMs);
      job.progress(measuringProgress(job));
      await breather.breathe();
      if (job.signal.aborted as boolean) break;
    }
    simulation.collectReports();
  }
}

/** The same run without its faults, against which their costs are judged. */
async function simulateTwin(job: Job, handovers: Map<string, unknown>): Promise<void> {
  const { world, roles, measurements: real } = job;
  const measurements = new Measurements();
  const progress: Job['progress'] = ({ share }) =>
    job.progress({ phase: 'finishing', share, requests: real.ledger.settled });
  const simulation = new Simulation({ world, roles, faults: [], handovers, measurements });
  await simulate({ ...job, measurements, progress }, simulation, real.elapsedMs);
  if (!job.signal.aborted) real.twin = measurements;
}

export const engine: Engine = {
  async run(job) {
    const { world, roles, measurements, logsPath } = job;
    const handovers = await warmUp(job);
    if (job.signal.aborted) return;
    // Nodes go on to change what they are handed.
    const twinsHandovers = job.faults.windows.length > 0 && structuredClone(handovers);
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
        handovers,
        measurements,
        log: (node, ...entry) => logs.get(node)?.write(...entry),
      });
      await simulate(job, simulation);
    } finally {
      for (const log of logs.values()) log.close();
    }
    if (twinsHandovers) await simulateTwin(job, twinsHandovers);
  },
};
