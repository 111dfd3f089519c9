import type { PatchingSettings } from '../../../topology/roles/patching-proxy.js';
import { ChannelReception } from '../../multicast/channel-reception.js';
import { plannedDecider } from '../../multicast/planned-store.js';
import { sharingTotals } from '../../multicast/totals.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Role } from '../role.js';
import type { PatchingPlan } from './plan.js';
import { PatchingService } from './service.js';

function planOf({ world }: RoleContext, node: string): PatchingPlan {
  return world.plans.get(node) as PatchingPlan;
}

export const role: Role<PatchingSettings> = {
  shows: ['requests', 'servedBytes', 'responses'],
  createService: (context, node) => new PatchingService(context, node, planOf(context, node.name)),
  createDecider: (context, node) => plannedDecider(context, planOf(context, node.name)),
  createReception: (context, parent) => new ChannelReception(context, parent.settings.cushionMs),
  totals: sharingTotals,
};
