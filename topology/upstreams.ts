// Whom each node fetches from, once parents may be groups.
import { addTo } from '../model/collections.js';
import { findNode, type NodeSpec, type Scenario } from './scenario.js';

type Tree = Pick<Scenario, 'nodes'>;

/** Its one parent, or all the members that it routes over. */
export function parentsOf({ parent, route }: NodeSpec): string[] {
  return route?.members ?? (parent === undefined ? [] : [parent]);
}

/** The share of its requests that goes to one of its parents, if a route splits them evenly. */
export function shareOfParent({ route }: NodeSpec, parent: string): number {
  const pathway = route?.pathways?.find(({ members }) => members.includes(parent));
  return (pathway?.share ?? 1) / ((pathway ?? route)?.members.length ?? 1);
}

/** Its parents and its fallback. */
export function upstreamsOf(node: NodeSpec): string[] {
  return node.fallback === undefined ? parentsOf(node) : [...parentsOf(node), node.fallback];
}

/**
 * Every node on a healthy way from this one to an origin, nearest first, with the share of its
 * requests that would pass there if no cache held anything and routes split them evenly.
 */
export function sharesAbove(tree: Tree, node: NodeSpec): Map<NodeSpec, number> {
  const shares = new Map<NodeSpec, number>();
  for (let level = new Map([[node, 1]]); level.size > 0;) {
    const next = new Map<NodeSpec, number>();
    for (const [below, share] of level) {
      for (const name of parentsOf(below))
        addTo(next, findNode(tree, name)!, share * shareOfParent(below, name));
    }
    for (const [above, share] of next) addTo(shares, above, share);
    level = next;
  }
  return shares;
}

export function nodesAbove(tree: Tree, node: NodeSpec): NodeSpec[] {
  return [...sharesAbove(tree, node).keys()];
}

/** Whether its viewers' hits are those of their responses, and not what caches held as they arrived. */
export function countsBySegment(tree: Tree, node: NodeSpec): boolean {
  return nodesAbove(tree, node).some(({ traits }) => traits.countsBySegment);
}

/** Every node that a request may pass, also after failing over. None is sought beyond one that `isLast`. */
export function nodesReached(
  tree: Tree,
  node: NodeSpec,
  isLast?: (node: NodeSpec) => boolean,
): NodeSpec[] {
  const reached = new Set([node]);
  for (const below of reached) {
    if (isLast?.(below)) continue;
    for (const name of upstreamsOf(below)) reached.add(findNode(tree, name)!);
  }
  return [...reached].slice(1);
}
