// Several CDNs for one community, each with its share of the viewers.
import { suggest } from './input-error.js';
import type { NodeSpec } from './scenario.js';
import { isPattern, objectionToSelector, select } from './selectors.js';
import type { Shares } from './shares-field.js';

/** Finds the members of a node's pathways, and says what is wrong with them, if anything. */
export function resolvePathways(nodes: readonly NodeSpec[], node: NodeSpec): string | undefined {
  const route = node.route!;
  if (node.role !== 'community')
    return 'Only a community has pathways. Other nodes have a `parent`, and may have a `fallback`.';
  if (node.parent !== undefined) return 'Pathways stand in place of `parent`. Leave that out.';
  for (const pathway of route.pathways!) {
    const { name } = pathway;
    if (isPattern(name)) return `"${name}" is a pattern. Name a node or a group.`;
    const members = select(nodes, name);
    const unfit = members.find(({ traits }) => traits.hasViewers || !traits.carriesMedia);
    const twice = members.find((one) => route.members.includes(one.name));
    if (members.length === 0) return objectionToSelector(nodes, name);
    if (unfit) return `"${unfit.name}" is a ${unfit.role}. Name an origin, a cache or a proxy.`;
    if (twice) return `"${twice.name}" is on two pathways. Name it once.`;
    pathway.members = members.map((one) => one.name);
    route.members.push(...pathway.members);
  }
  node.parent = route.members[0];
  return select(nodes, node.fallback ?? '').some(({ name }) => route.members.includes(name))
    ? 'Pathways stand in for each other already. Name a fallback outside them, or none.'
    : undefined;
}

export function objectionToSteering({ name, route }: NodeSpec, to: Shares): string | undefined {
  if (!route?.pathways) return `"${name}" has no \`pathways\` to steer between. Give it some.`;
  const names = route.pathways.map((pathway) => pathway.name);
  const unknown = Object.keys(to).find((other) => !names.includes(other));
  return unknown === undefined
    ? undefined
    : `"${unknown}" is not a pathway of "${name}". ${suggest(unknown, names)} One that is to start unused can have a share of 0%.`;
}
