// The entry point of the thread that simulates a large run's twin, until it is stopped.
import { loadRoles } from '../../../services/roles/index.js';
import { Measurements } from '../../results/measurements.js';
import { producerEnd } from '../../system/producer.js';
import { nextReportMs } from './simulate.js';
import { Simulation } from './simulation.js';
import type { TwinOrder, TwinStep } from './twin.js';

const { order, send } = producerEnd();
const { world, snapshots } = order as TwinOrder;
const roles = await loadRoles(world.scenario.nodes);
const measurements = new Measurements();
const simulation = new Simulation({ world, snapshots, roles, faults: [], measurements });
for (;;) {
  const limitMs = nextReportMs(simulation.nowMs, world.arrivalsEndMs);
  while (simulation.step(limitMs));
  send({ nowMs: simulation.nowMs, reports: simulation.takeReports() } satisfies TwinStep);
}
