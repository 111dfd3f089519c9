import { formatCount } from './format.js';
import { MAX_NODES } from './groups.js';
import { suggest, type Problem } from './input-error.js';
import { specOf } from './roles/index.js';
import { UPLINKS, findNode, type NodeSpec, type Scenario } from './scenario.js';
import { upstreamsOf } from './upstreams.js';

/** Caches and communities each keep a few numbers for every video. */
const MAX_VIDEOS_TIMES_NODES = 20_000_000;

type Tree = Pick<Scenario, 'nodes' | 'catalog'>;

function objectionToUplink(
  tree: Tree,
  node: NodeSpec,
  key: (typeof UPLINKS)[number],
): string | undefined {
  const name = node[key];
  const others = tree.nodes.filter((other) => other !== node && specOf(other).position !== 'leaf');
  const groups = new Set(
    others.flatMap(({ group }) => (group === node.group ? [] : (group ?? []))),
  );
  const candidates = [...groups, ...others.map((other) => other.name)];
  if (specOf(node).position === 'root') {
    return name === undefined ? undefined : `An ${node.role} has no ${key}. Leave it out.`;
  }
  if (name === undefined) {
    return key === 'parent'
      ? `A ${node.role} needs a parent. ${suggest('', candidates)}`
      : undefined;
  }
  const target = findNode(tree, name);
  if (!target) return `No node is called "${name}". ${suggest(name, candidates)}`;
  if (specOf(target).position === 'leaf') {
    return `"${name}" is a ${target.role}, which cannot be a ${key}. ${suggest('', candidates)}`;
  }
  if (key === 'fallback' && name === node.parent) return 'This is the parent. Name another node.';
  return undefined;
}

function findCycle(tree: Tree): Problem[] {
  const sound = new Set<string>();
  const visit = (node: NodeSpec, trail: string[]): Problem[] => {
    for (const name of upstreamsOf(node)) {
      if (sound.has(name)) continue;
      const next = findNode(tree, name)!;
      const key = name === node.fallback ? 'fallback' : 'parent';
      if (trail.includes(next.name)) {
        const cycle = [...trail.slice(trail.indexOf(next.name)), next.name].join(' → ');
        const message = `Parents form a cycle: ${cycle}. Point one of them towards the origin.`;
        return [{ path: ['nodes', node.name, key], message }];
      }
      const found = visit(next, [...trail, next.name]);
      if (found.length > 0) return found;
    }
    sound.add(node.name);
    return [];
  };
  for (const node of tree.nodes) {
    const found = visit(node, [node.name]);
    if (found.length > 0) return found;
  }
  return [];
}

/** Whether the nodes form a tree, of a size that can run. */
export function checkNodes(tree: Tree): Problem[] {
  const { nodes, catalog } = tree;
  if (nodes.length > MAX_NODES) {
    return [{ path: ['nodes'], message: `There may be at most ${MAX_NODES} nodes.` }];
  }
  const problems: Problem[] = [];
  if (nodes.length * catalog.videos > MAX_VIDEOS_TIMES_NODES) {
    const most = formatCount(Math.floor(MAX_VIDEOS_TIMES_NODES / nodes.length));
    const message = `With ${nodes.length} nodes there may be at most ${most} videos.`;
    problems.push({ path: ['catalog', 'videos'], message });
  }
  for (const [position, role] of [
    ['root', 'an origin'],
    ['leaf', 'a community'],
  ] as const) {
    if (nodes.some((node) => specOf(node).position === position)) continue;
    problems.push({ path: ['nodes'], message: `A scenario needs ${role}. Add one.` });
  }
  for (const node of nodes) {
    const twin = nodes.find((other) => other.name.toLowerCase() === node.name.toLowerCase())!;
    if (twin !== node) {
      const message = `This differs from "${twin.name}" only in case. Choose another name.`;
      problems.push({ path: ['nodes', node.name], message });
    }
    for (const key of UPLINKS) {
      const message = objectionToUplink(tree, node, key);
      if (message !== undefined) problems.push({ path: ['nodes', node.name, key], message });
    }
  }
  return problems.length > 0 ? problems : findCycle(tree);
}
