// How a controller finds the agents on a broker, without knowing their names.
import type { Machine } from '../../../topology/spread.js';
import { packageVersion } from '../../system/paths.js';
import { RunError } from '../../system/run-error.js';
import type { Bus } from '../nats/bus.js';
import { Endpoint } from '../nats/harness-protocol.js';

/** No host's name begins like this. */
export const EVERY_AGENT = '_all';
/** Time enough for a busy machine on another continent. */
const ROLL_CALL_MS = 1500;

export interface AgentCard extends Machine {
  version: string;
  trustsScenarios: boolean;
}

interface RollCall {
  present: [null, AgentCard];
}

export function rollCallOn(bus: Bus): Endpoint<RollCall> {
  return new Endpoint<RollCall>(bus, EVERY_AGENT);
}

export function checkVersion({ host, version }: Pick<AgentCard, 'host' | 'version'>): void {
  if (version === packageVersion()) return;
  throw new RunError(
    `The agent on ${host} is Streambed ${version}, and this is ${packageVersion()}. Use one version.`,
  );
}

/** In the order of their names. Throws `RunError` if there is none, or one of another version. */
export async function findAgents(bus: Bus): Promise<AgentCard[]> {
  const agents = await rollCallOn(bus).callAll('present', null, ROLL_CALL_MS);
  if (agents.length === 0) {
    throw new RunError(
      'No agent answers on this broker, so there is nothing to spread over. On each machine, run:\n' +
        '  streambed agent --nats URL --host NAME',
    );
  }
  agents.forEach(checkVersion);
  return agents.sort((a, b) => a.host.localeCompare(b.host, 'en', { numeric: true }));
}
