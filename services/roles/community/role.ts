import type { CommunitySettings } from '../../../topology/roles/community.js';
import { findNode } from '../../../topology/scenario.js';
import type { Role } from '../role.js';
import { AdaptiveReception } from './adaptive-reception.js';
import { Community } from './community.js';
import { PullReception } from './pull-reception.js';

export const role: Role<CommunitySettings> = {
  facts: ({ settings: { trace } }) => (trace ? { trace: trace.summary } : {}),
  createService(context, node, _handover, roles) {
    if (node.settings.abr)
      return new Community(context, node, new AdaptiveReception(context, node));
    const parent = findNode(context.world.scenario, node.parent)!;
    const reception = roles.get(parent.role)?.createReception?.(context, parent);
    return new Community(context, node, reception ?? new PullReception(context, node));
  },
};
