import type { Streams } from '../../multicast/streams.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Service } from '../role.js';
import { ClusterServer } from './cluster-server.js';
import { BOOK, type Booked } from './messages.js';
import type { ServerPlan } from './plan.js';

/** The clusters that all regions share, for the sets that they do not hold. */
export function serveClusters(context: NodeContext, streams: Streams): Service {
  const plan = context.world.plans.get(context.name) as ServerPlan | undefined;
  if (!plan) return {};
  const server = new ClusterServer(context, plan, streams);
  context.on(BOOK, (book, listener) => {
    const { session, video, community, blocks, admittedMs, playMs, isStart } = book;
    if (blocks === 0 || blocks > context.catalog.segments(video)) {
      context.ignore('impossible booking', listener);
      return;
    }
    const { legs } = server.book({ ...book, endSet: Infinity }, { admittedMs, playMs });
    context.send<Booked>(listener, { type: 'booked', session, video, community, legs, isStart });
    for (const leg of legs) streams.originate({ video, leg, listener });
  });
  return { status: () => server.status() };
}
