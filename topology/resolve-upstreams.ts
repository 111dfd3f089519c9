// Checks routes, and deals a group's members out to the children that name it.
import { objectionToName } from './groups.js';
import { suggest, type Problem } from './input-error.js';
import { resolvePathways } from './pathways.js';
import { UPLINKS, findNode, type NodeSpec, type Scenario } from './scenario.js';
import { groupsOf } from './selectors.js';

type Tree = Pick<Scenario, 'nodes'>;

function objectionToRoute(node: NodeSpec, groups: Map<string, NodeSpec[]>): string | undefined {
  const members = groups.get(node.parent ?? '');
  if (!node.traits.hasViewers && !node.traits.routes) {
    return `The role ${node.role} cannot route. Leave this out, and it gets one member as its parent.`;
  }
  if (!members) {
    const fix =
      groups.size > 0 ? suggest(node.parent ?? '', [...groups.keys()]) : 'Give the parent a count.';
    return `A route needs a group as the parent. ${fix}`;
  }
  // The others plan or deliver for the viewers of which they are the one parent.
  const unfit = members.find(({ traits }) => !traits.carriesMedia);
  if (unfit) return `"${unfit.name}" is a ${unfit.role}, which must be its children's only parent.`;
  return node.fallback === node.parent || members.some(({ name }) => name === node.fallback)
    ? 'The members stand in for each other already. Name a fallback outside the group, or none.'
    : undefined;
}

function checkGroupNames({ nodes }: Tree, groups: Map<string, NodeSpec[]>): Problem[] {
  return [...groups].flatMap(([group, [first]]) => {
    const message = findNode({ nodes }, group)
      ? `A node is called "${group}" too. Rename one of them.`
      : objectionToName(group);
    return message === undefined ? [] : [{ path: ['nodes', first!.name, 'group'], message }];
  });
}

/**
 * Gives each child one member, evenly and in order. A group of children that divides evenly is dealt
 * out by itself, so that every member gets some of each kind.
 */
function deal(children: NodeSpec[], members: NodeSpec[]): Map<NodeSpec, number> {
  const whole = [...groupsOf(children).values()].filter(
    ({ length }) => length % members.length === 0,
  );
  const rest = children.filter((child) => !whole.some((hand) => hand.includes(child)));
  return new Map(
    [...whole, rest].flatMap((hand) =>
      hand.map((child, index) => [child, Math.floor((index * members.length) / hand.length)]),
    ),
  );
}

/** Puts members in the place of the groups that nodes name as `parent` or `fallback`. */
export function resolveUpstreams(tree: Tree): Problem[] {
  const groups = groupsOf(tree.nodes);
  const problems = checkGroupNames(tree, groups);
  for (const node of tree.nodes) {
    if (node.route?.pathways) {
      const message = resolvePathways(tree.nodes, node);
      if (message !== undefined) problems.push({ path: ['nodes', node.name, 'pathways'], message });
    }
    if (!node.route || node.route.pathways) continue;
    const message = objectionToRoute(node, groups);
    if (message !== undefined) problems.push({ path: ['nodes', node.name, 'route'], message });
    else node.route.members = groups.get(node.parent!)!.map(({ name }) => name);
  }
  if (problems.length > 0) return problems;
  for (const key of UPLINKS) {
    for (const [group, members] of groups) {
      const children = tree.nodes.filter((node) => node[key] === group);
      for (const child of children) if (child.route) child[key] = members[0]!.name;
      const unrouted = children.filter(({ route }) => !route);
      for (const [child, index] of deal(unrouted, members)) {
        // A fallback in the parent's own group is the member after the parent.
        const parentIndex = members.findIndex(({ name }) => name === child.parent);
        child[key] = members[parentIndex < 0 ? index : (parentIndex + 1) % members.length]!.name;
      }
    }
  }
  return [];
}
