import { sum } from '../../../model/statistics.js';
import type { MemberSettings } from '../../../topology/roles/cluster.js';
import type { Role } from '../role.js';
import { Cluster } from './cluster.js';
import { MemberDecider } from './member-decider.js';
import { Member } from './member.js';

const counters = ['copies', 'copiedBytes'];

export const role: Role<MemberSettings> = {
  counters,
  shows: ['servedBytes', 'responses'],
  createService(context, { parent, settings }, snapshot) {
    const cluster = new Cluster(context.world, parent!);
    return new Member(context, cluster, settings, snapshot as number[] | undefined);
  },
  createDecider: (context, { settings }) => new MemberDecider(context, settings),
  // From the members, because a copy may come in while their coordinator is dead.
  totals: (nodes) =>
    Object.fromEntries(
      counters.map((counter) => [counter, sum(nodes.map((node) => Number(node[counter])))]),
    ),
};
