import type { NodeSpec } from '../../topology/scenario.js';
import type { Role, Roles } from './role.js';

/** Imported on demand, so that a node's process loads only what its role needs. */
const MODULES: Record<string, () => Promise<{ role: Role }>> = {
  origin: () => import('./origin/role.js'),
  community: () => import('./community/role.js'),
  gateway: () => import('./gateway/role.js'),
  proxy: () => import('./proxy/role.js'),
  'proxy-a': () => import('./proxy/role.js'),
  'proxy-b': () => import('./proxy/role.js'),
  'patching-proxy': () => import('./patching-proxy/role.js'),
  'skyscraper-proxy': () => import('./skyscraper-proxy/role.js'),
  cache: () => import('./cache/role.js'),
  external: () => import('./external/role.js'),
  coordinator: () => import('./cluster/coordinator-role.js'),
  member: () => import('./cluster/member-role.js'),
  transcoder: () => import('./transcoder/role.js'),
};

export async function loadRoles(nodes: readonly NodeSpec[]): Promise<Roles> {
  const roles = new Map<string, Role<unknown>>();
  for (const name of new Set(nodes.map((node) => node.role))) {
    roles.set(name, (await MODULES[name]!()).role);
  }
  return roles;
}
