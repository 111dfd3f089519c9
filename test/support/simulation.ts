import { FaultBoard } from '../../testbed/engines/fault-board.js';
import { warmUp } from '../../testbed/engines/replay/replay.js';
import { simulate } from '../../testbed/engines/sim/simulate.js';
import { Simulation, type Transmission } from '../../testbed/engines/sim/simulation.js';
import { Measurements } from '../../testbed/results/measurements.js';
import { prepare } from './scenarios.js';

/** Gets hold of each node as it starts, to watch it or to plant a bug. */
type Meddler = (context, service) => void;

function meddled(role, meddle?: Meddler) {
  return {
    ...role,
    createService(context, ...rest) {
      const service = role.createService(context, ...rest);
      meddle?.(context, service);
      return service;
    },
  };
}

/** A simulation that the test steps itself, with every message and log line on record. */
export async function openSimulation(
  scenario: string | object,
  overrides: string[] = [],
  meddle?: Meddler,
) {
  const { world, roles: honestRoles } = await prepare(scenario, 'sim', overrides);
  const roles = new Map([...honestRoles].map(([name, role]) => [name, meddled(role, meddle)]));
  const exchanges = [];
  const measurements = new Measurements((node, record) => exchanges.push({ node, ...record }));
  world.keepsAccessLog = true;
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
  /** Each with the session of its exchange, which a frame does not name. */
  const transmissions: (Transmission & { session?: string })[] = [];
  const sessions = new Map<string, string>();
  const logs: string[] = [];
  const simulation = new Simulation({
    world,
    roles,
    measurements,
    faults: job.faults.windows,
    snapshots: await warmUp(job),
    tap(transmission) {
      const { from, to, message } = transmission;
      if (message.type === 'request')
        sessions.set(`${message.deliverTo ?? from} ${message.id}`, message.session);
      transmissions.push({
        ...transmission,
        session: message.session ?? sessions.get(`${to} ${message.id}`),
      });
    },
    log: (node, _level, text) => logs.push(`${node}: ${text}`),
  });
  return {
    world,
    roles,
    simulation,
    measurements,
    transmissions,
    exchanges,
    logs,
    runUntil(timeMs: number) {
      while (simulation.step(timeMs));
      simulation.collectReports();
    },
    finish: () => simulate(job, simulation),
  };
}

/** Puts `around` between a node and each message that comes due. It may pass the message on to `handle`. */
export function interceptMessages(context, around: (message, from: string, handle) => void) {
  const handlerOf = context.handlerOf.bind(context);
  context.handlerOf = (sent) => ({
    kind: handlerOf(sent).kind,
    handle: (message, from) =>
      around(message, from, (passed = message) => handlerOf(passed).handle(passed, from)),
  });
}
