// The same run without its faults, against which their costs are judged.
import type { NodeReport } from '../../../services/runtime/records.js';
import type { World } from '../../../services/world.js';
import { Measurements } from '../../results/measurements.js';
import { batchesFrom, hasSpareCore } from '../../system/producer.js';
import { hasSettled, type Job } from '../engine.js';
import { expectedRequests } from '../experiment.js';
import { simulate } from './simulate.js';
import { Simulation } from './simulation.js';

/** Fewer take less time than starting a thread does. */
const THREAD_FROM_REQUESTS = 500;

export interface TwinOrder {
  world: World;
  snapshots: Map<string, unknown>;
}

export interface TwinStep {
  nowMs: number;
  reports: NodeReport[];
}

/** `twin` is the job with measurements of its own. `realEnd` gives the model time at which the real run ended. */
async function beside(twin: Job, order: TwinOrder, realEnd: Promise<number>): Promise<void> {
  const { measurements, signal } = twin;
  for await (const { nowMs, reports } of batchesFrom<TwinStep>('engines/sim/twin-main.js', order)) {
    for (const report of reports) measurements.add(report);
    measurements.elapsedMs = Math.max(0, nowMs);
    if (signal.aborted || (hasSettled(twin) && nowMs >= (await realEnd))) return;
  }
}

/** Runs `real` and its twin, which on a spare core takes no longer. Nodes change what they are handed. */
export async function withTwin(
  job: Job,
  snapshots: Map<string, unknown>,
  real: () => Promise<void>,
): Promise<void> {
  const { world, roles } = job;
  const order = {
    world: { ...world, keepsAccessLog: false },
    snapshots: structuredClone(snapshots),
  };
  const measurements = new Measurements();
  const progress: Job['progress'] = ({ share }) =>
    job.progress({ phase: 'finishing', share, requests: job.measurements.ledger.settled });
  const failure = new AbortController();
  const twin = {
    ...job,
    measurements,
    progress,
    signal: AbortSignal.any([job.signal, failure.signal]),
  };
  const realEnd = real().then(() => job.measurements.elapsedMs);
  realEnd.catch(() => failure.abort());
  if (hasSpareCore() && expectedRequests(world) >= THREAD_FROM_REQUESTS) {
    // The real run's failure comes first, and it is never left running.
    await beside(twin, order, realEnd).finally(() => realEnd);
  } else {
    const leastMs = await realEnd;
    await simulate(twin, new Simulation({ ...order, roles, faults: [], measurements }), leastMs);
  }
  if (!job.signal.aborted) job.measurements.twin = measurements;
}
