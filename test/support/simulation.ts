import { warmUp } from '../../testbed/engines/replay.js';
import { FaultBoard } from '../../testbed/engines/fault-board.js';
import { simulate } from '../../testbed/engines/sim.js';
import { Simulation, type Transmission } from '../../testbed/engines/simulation.js';
import { Measurements } from '../../testbed/results/measurements.js';
import { prepare } from './scenarios.js';

/** A simulation that the test steps itself, with every message and log line on record. */
export async function openSimulation(scenario: string | object, overrides: string[] = []) {
  const { world, roles } = await prepare(scenario, 'sim', overrides);
  const measurements = new Measurements();
  const job = {
    world,
    roles,
    measurements,
    faults: new FaultBoard(world, () => undefined),
    options: {},
    logsPath: undefined,
    signal: new AbortController().signal,
    addRow() {},
    progress() {},
  };
  const transmissions: Transmission[] = [];
  const logs: string[] = [];
  const simulation = new Simulation({
    world,
    roles,
    measurements,
    faults: job.faults.windows,
    handovers: await warmUp(job),
    tap: (transmission) => transmissions.push(transmission),
    log: (node, _level, text) => logs.push(`${node}: ${text}`),
  });
  return {
    world,
    simulation,
    measurements,
    transmissions,
    logs,
    runUntil(timeMs: number) {
      while (simulation.step(timeMs));
      simulation.collectReports();
    },
    finish: () => simulate(job, simulation),
  };
}
