import type { RegionSettings } from '../../../topology/roles/skyscraper-proxy.js';
import { ChannelReception } from '../../multicast/channel-reception.js';
import { plannedDecider } from '../../multicast/planned-store.js';
import { sharingTotals } from '../../multicast/totals.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Role } from '../role.js';
import { serveClusters } from './origin-clusters.js';
import type { RegionPlan } from './plan.js';
import { SkyscraperService } from './service.js';

function planOf({ world }: RoleContext, node: string): RegionPlan {
  return world.plans.get(node) as RegionPlan;
}

export const role: Role<RegionSettings> = {
  counters: ['queuedRequests', 'queuedMs'],
  shows: ['requests', 'servedBytes', 'responses'],
  createService: (context, node) =>
    new SkyscraperService(context, node, planOf(context, node.name)),
  createDecider: (context, node) => plannedDecider(context, planOf(context, node.name)),
  createReception: (context, parent) => new ChannelReception(context, parent.settings.cushionMs),
  createOriginService: serveClusters,
  totals: sharingTotals,
};
