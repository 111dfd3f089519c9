import { sum } from '../../../../model/statistics.js';
import type { Transmission } from '../../../../testbed/engines/sim/simulation.js';

export const MEMBERS = ['m1', 'm2', 'm3'];
export const SIZED = 'run.payload=sized';
/** With no warm-up, the members spend the first twelve seconds copying. */
export const COLD = 'run.warmup=0';

export const ofType = (transmissions: Transmission[], type: string) =>
  transmissions.filter(({ message }) => message.type === type);

export const isCopy = ({ session }) => session.includes(' copy ');

export const trafficBytes = (result, traffic: string) =>
  sum(result.links.map(({ bytesByTraffic }) => bytesByTraffic[traffic] ?? 0));

/** What the members say they hold, and what the coordinator has planned for them. */
export function heldAndPlanned({ nodes }, members = MEMBERS) {
  const sizes = ({ objects, usedBytes }) => ({ objects, usedBytes });
  const { placement, pendingCopies } = nodes.coordinator;
  return [
    { pendingCopies: 0, members: members.map((name) => [name, sizes(nodes[name])]) },
    {
      pendingCopies,
      members: Object.keys(placement).map((name) => [name, sizes(placement[name])]),
    },
  ];
}
