import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import type { Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { MAX_FAULT_WINDOWS, scheduleFaults } from '../../topology/fault-schedule.js';
import type { Scenario } from '../../topology/scenario.js';
import { serveControls } from '../control/held/control-socket.js';
import { register, unregister, type HeldRun } from '../control/held/registry.js';
import { MAX_NETWORK_REQUESTS, expectedRequests, type Experiment } from '../engines/experiment.js';
import { Run } from '../engines/run.js';
import type { Result } from '../results/result.js';
import { RunFolder } from '../results/run-folder.js';
import { dashboardFrom, type DashboardOptions } from './dashboard-options.js';
import { experimentFrom, type ExperimentOptions } from './scenario-options.js';

/** A topology that is forgotten goes down by itself. */
const LONGEST_HOLD_S = 24 * 3600;

export interface UpOptions extends ExperimentOptions, DashboardOptions {
  out?: string;
}

export interface HoldRequest {
  scenario: string;
  options: UpOptions;
}

/** The longest time, up to `limitS`, in which faults that repeat do not strike too often. */
function scheduleLimitS({ faults, seed }: Scenario, limitS: number): number {
  let [fitsS, tooLongS] = [1, limitS + 1];
  while (tooLongS - fitsS > 1) {
    const middleS = Math.floor((fitsS + tooLongS) / 2);
    if (scheduleFaults(faults, seed, 1000 * middleS).length > MAX_FAULT_WINDOWS) tooLongS = middleS;
    else fitsS = middleS;
  }
  return fitsS;
}

/** Viewers keep arriving whatever length the scenario has, unless `--set` gives one. */
export async function prepareToHold({ scenario, options }: HoldRequest): Promise<Experiment> {
  const lasting = (seconds: number): Promise<Experiment> =>
    experimentFrom(scenario, {
      ...options,
      set: [`run.duration=${seconds}s`, ...(options.set ?? [])],
    });
  const { world } = await lasting(1);
  const requestsPerS = (1000 * expectedRequests(world)) / world.arrivalsEndMs;
  const limitS = Math.min(LONGEST_HOLD_S, Math.floor((0.99 * MAX_NETWORK_REQUESTS) / requestsPerS));
  const experiment = await lasting(scheduleLimitS(world.scenario, limitS));
  experiment.world.timelineStepMs = 1000;
  return experiment;
}

export function describeHeld(
  { world, engine }: Experiment,
  folder: RunFolder,
  dashboardUrl?: string,
): HeldRun {
  const holdsForMs = world.arrivalsEndMs / world.scenario.run.speed;
  return {
    id: randomBytes(3).toString('hex'),
    name: world.scenario.name,
    engine,
    pid: process.pid,
    socketPath: join(mkdtempSync(join(tmpdir(), 'streambed-')), 'control'),
    runFolder: folder.path,
    workingFolder: resolve(),
    holdsForMs: holdsForMs < 1000 * LONGEST_HOLD_S ? holdsForMs : undefined,
    dashboardUrl,
  };
}

/** Lets `status`, `fault` and `down` find the run, and answers them. */
export function offerControls(run: Run, finished: Promise<Result>, held: HeldRun): Server {
  const server = serveControls(held.socketPath, {
    status: () => run.snapshot(),
    addFault: (entry) => run.addFault(entry),
    mendFault: (id) => run.mendFault(id ?? undefined),
    down() {
      run.endArrivals();
      return finished;
    },
  });
  register(held);
  return server;
}

/** Runs a topology until it is taken down, and calls `isUp` once it can be broken by hand. */
export async function hold(
  request: HoldRequest,
  signal: AbortSignal,
  isUp: (run: HeldRun) => void,
): Promise<void> {
  const experiment = await prepareToHold(request);
  const dashboard = await dashboardFrom(request.options);
  const folder = new RunFolder(experiment.world.scenario.name, request.options.out);
  const held = describeHeld(experiment, folder, dashboard?.url);
  let hasComeUp = false;
  const run = new Run(experiment, {
    folder,
    signal,
    onProgress({ phase }) {
      if (hasComeUp || phase !== 'measuring') return;
      hasComeUp = true;
      isUp({ ...held, gatewayUrls: experiment.world.gatewayUrls });
    },
  });
  dashboard?.show(run);
  const finished = run.execute();
  const server = offerControls(run, finished, held);
  try {
    const result = await finished;
    void dashboard?.close(result, folder.path);
  } finally {
    server.close();
    // A run that broke while nobody watched stays listed, so that the next command tells of it.
    if (!(hasComeUp as boolean) || run.failure === undefined) unregister(held);
  }
  if (run.failure !== undefined) throw run.failure as Error;
}
