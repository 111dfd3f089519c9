import { ratio, sum } from '../../../model/statistics.js';
import type { CoordinatorSettings } from '../../../topology/roles/cluster.js';
import type { Role } from '../role.js';
import { Cluster } from './cluster.js';
import {
  CoordinatorDecider,
  NETWORK_COUNTERS,
  type CoordinatorSnapshot,
} from './coordinator-decider.js';
import { Coordinator } from './coordinator.js';

export const role: Role<CoordinatorSettings> = {
  shows: ['requests'],
  counters: ['rounds', 'copies', 'copiedBytes', ...NETWORK_COUNTERS],
  createService(context, { name }, snapshot) {
    const cluster = new Cluster(context.world, name);
    return new Coordinator(context, cluster, snapshot as CoordinatorSnapshot | undefined);
  },
  createDecider: (context, { name }) =>
    new CoordinatorDecider(context, new Cluster(context.world, name)),
  totals(nodes) {
    const total = (counter: string): number => sum(nodes.map((node) => Number(node[counter])));
    return { memberChangeRatio: ratio(total('memberChanges'), total('objectChanges')) };
  },
};
