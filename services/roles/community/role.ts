import type { CommunitySettings } from '../../../topology/roles/community.js';
import { findNode } from '../../../topology/scenario.js';
import { isAdaptive } from '../../world.js';
import type { Role } from '../role.js';
import { AdaptiveReception } from './adaptive-reception.js';
import { Community, type CommunitySnapshot } from './community.js';
import { PullReception } from './pull-reception.js';

export const role: Role<CommunitySettings> = {
  facts: ({ settings: { trace, player } }) => ({
    player: player?.map(({ name }) => name).join(', ') ?? 'ideal',
    ...(trace && { trace: trace.summary }),
  }),
  createService(context, node, snapshot, roles) {
    const parent = findNode(context.world.scenario, node.parent)!;
    const reception = isAdaptive(node.settings)
      ? new AdaptiveReception(context, node)
      : (roles.get(parent.role)?.createReception?.(context, parent) ??
        new PullReception(context, node));
    return new Community(context, node, reception, snapshot as CommunitySnapshot | undefined);
  },
};
