// The short ways to write links: a node's `link` and `siblingLink`, and entries that name groups.
import { formatCount } from './format.js';
import type { KeyPath, Problem } from './input-error.js';
import { specOf } from './roles/index.js';
import { findNode, pairKey, type LinkSpec, type NodeSpec } from './scenario.js';
import type { Draft } from './schema.js';
import { select, selectPairs, type Pair } from './selectors.js';
import { upstreamsOf } from './upstreams.js';

/** Routes and `siblings: all` join every node of one group to every node of another. */
const MAX_LINKS = 20_000;

/** A link, and the place in the scenario that says what it is like. */
export interface WrittenLink {
  link: LinkSpec;
  at: KeyPath;
}

const PAIRS_OF = {
  link: (node: NodeSpec): Pair[] => upstreamsOf(node).map((above) => [above, node.name]),
  siblingLink: (node: NodeSpec): Pair[] =>
    (specOf(node).siblings?.(node.settings) ?? []).map((sibling) => [node.name, sibling]),
};

function neighboursOf({ nodes }: Draft): Pair[] {
  const pairs = nodes.flatMap((node) => [...PAIRS_OF.link(node), ...PAIRS_OF.siblingLink(node)]);
  return [...new Map(pairs.map((pair) => [pairKey(...pair), pair])).values()];
}

export function checkNodeLinks(draft: Draft): Problem[] {
  const problems = draft.nodeLinks.flatMap(({ node: name, key }) => {
    const node = findNode(draft, name)!;
    const isIdle = key === 'link' ? node.parent === undefined : !specOf(node).siblings;
    const message = `The role ${node.role} has no ${key === 'link' ? 'parent' : 'siblings'}. Leave this out.`;
    return isIdle ? [{ path: ['nodes', name, key], message }] : [];
  });
  const { length } = neighboursOf(draft);
  if (length <= MAX_LINKS) return problems;
  const message = `Routes and siblings make ${formatCount(length)} links, and there may be at most ${formatCount(MAX_LINKS)}. Use smaller groups.`;
  return [{ path: ['nodes'], message }];
}

/** A link between peers of which one has `siblings: []`. It may stay, so that cooperation can be varied. */
function isSwitchedOff(draft: Draft, neighbours: Pair[], between: Pair): boolean {
  const [a, b] = between.map((name) => findNode(draft, name));
  if (!a || !b || a === b || a.role !== b.role) return false;
  return (
    [a, b].some((node) => specOf(node).declinesSiblings?.(node.settings)) &&
    !neighbours.some((pair) => pairKey(...pair) === pairKey(...between))
  );
}

/**
 * One entry for each pair. An entry of `links` for two nodes wins over one for a group, and that
 * over a node's own keys. An entry that stands for no pair is left as it is, to be refused.
 */
export function expandLinks(draft: Draft): WrittenLink[] {
  const { nodes } = draft;
  const neighbours = neighboursOf(draft);
  const exact: WrittenLink[] = [];
  const general: WrittenLink[] = [];
  draft.links.forEach((link, index) => {
    if (isSwitchedOff(draft, neighbours, link.between)) return;
    const at = ['links', index];
    const isExact = link.between.every((word) => select(nodes, word)[0]?.name === word);
    const pairs = isExact ? [] : selectPairs(nodes, neighbours, link.between);
    if (pairs.length === 0) exact.push({ link, at });
    for (const between of pairs) general.push({ link: { ...link, between }, at });
  });
  for (const { node, key, link } of draft.nodeLinks) {
    for (const between of PAIRS_OF[key](findNode(draft, node)!)) {
      general.push({ link: { ...link, between }, at: ['nodes', node, key] });
    }
  }
  const taken = new Set(exact.map(({ link }) => pairKey(...link.between)));
  const isFree = ({ link }: WrittenLink): boolean => {
    const key = pairKey(...link.between);
    return !taken.has(key) && Boolean(taken.add(key));
  };
  return [...exact, ...general.filter(isFree)];
}
