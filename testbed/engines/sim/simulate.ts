import { Breather } from '../breather.js';
import { hasSettled, measuringProgress, type Job } from '../engine.js';
import type { Simulation } from './simulation.js';

/** Once arrivals have ended, whether the run has settled is checked this often in model time. */
const SETTLE_STEP_MS = 250;
/** Reports are taken at fixed model times, so that results do not depend on the machine's speed. */
const REPORTS_PER_RUN = 200;

/** When reports are next taken. */
export function nextReportMs(nowMs: number, arrivalsEndMs: number): number {
  const strideMs = Math.max(1000, arrivalsEndMs / REPORTS_PER_RUN);
  return nowMs < arrivalsEndMs ? Math.min(arrivalsEndMs, nowMs + strideMs) : nowMs + SETTLE_STEP_MS;
}

function runUntilBreath(simulation: Simulation, limitMs: number, breather: Breather): boolean {
  while (simulation.step(limitMs)) if (breather.isDue()) return true;
  return false;
}

/** Runs a simulation to the job's end, and at least until `leastMs`. */
export async function simulate(job: Job, simulation: Simulation, leastMs = 0): Promise<void> {
  const { arrivalsEndMs } = job.world;
  const breather = new Breather();
  while ((!hasSettled(job) || simulation.nowMs < leastMs) && !job.signal.aborted) {
    const limitMs = nextReportMs(simulation.nowMs, arrivalsEndMs);
    while (runUntilBreath(simulation, limitMs, breather)) {
      job.measurements.elapsedMs = Math.max(0, simulation.nowMs);
      job.progress(measuringProgress(job));
      await breather.breathe();
      if (job.signal.aborted as boolean) break;
    }
    simulation.collectReports();
  }
  simulation.collectReports(true);
}
