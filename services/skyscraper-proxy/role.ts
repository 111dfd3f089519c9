import type { RegionSettings } from '../../topology/roles/skyscraper-proxy.js';
import { ChannelReception } from '../multicast/channel-reception.js';
import { plannedDecider } from '../multicast/planned-store.js';
import { sharingTotals } from '../multicast/totals.js';
import type { Role, RoleContext } from '../role.js';
import type { RegionPlan } from './plan.js';
import { SkyscraperService } from './service.js';

function planOf({ world }: RoleContext, node: string): RegionPlan {
  return world.plans.get(node) as RegionPlan;
}

export const role: Role<RegionSettings> = {
  counters: ['requests', 'queuedRequests', 'queuedMs'],
  createService: (context, node) =>
    new SkyscraperService(context, node, planOf(context, node.name)),
  createDecider: (context, node) => plannedDecider(context, planOf(context, node.name)),
  createReception: (context, parent) => new ChannelReception(context, parent.settings.cushionMs),
  totals: sharingTotals,
};
