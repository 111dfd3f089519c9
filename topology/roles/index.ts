import { cacheRole } from './cache.js';
import { coordinatorRole, memberRole } from './cluster.js';
import { communityRole } from './community.js';
import { externalRole } from './external.js';
import { gatewayRole } from './gateway.js';
import { originRole } from './origin.js';
import { patchingProxyRole } from './patching-proxy.js';
import { proxyARole, proxyBRole, proxyRole } from './proxy.js';
import type { RoleSpec } from './role-spec.js';
import { skyscraperProxyRole } from './skyscraper-proxy.js';
import { transcoderRole } from './transcoder.js';

const BELOW_ORIGIN: readonly RoleSpec[] = [
  communityRole,
  gatewayRole,
  proxyRole,
  proxyARole,
  proxyBRole,
  patchingProxyRole,
  skyscraperProxyRole,
  cacheRole,
  externalRole,
  coordinatorRole,
  memberRole,
  transcoderRole,
];

export const ROLE_SPECS: readonly RoleSpec[] = [originRole(BELOW_ORIGIN), ...BELOW_ORIGIN];

/** The spec of a node that has passed the schema. */
export function specOf(node: { role: string }): RoleSpec {
  return ROLE_SPECS.find((spec) => spec.name === node.role)!;
}
