// Makes a large topology small enough to draw, by putting one box in the place of many nodes.
import { ensure } from '../../model/collections.js';
import { sum } from '../../model/statistics.js';
import { hasViewers } from '../results/groups.js';
import type { ViewerFigures, LinkResult, Result } from '../results/result.js';

/** Up to so many nodes, a group's members are drawn one by one. */
const MAX_NODES_UNFOLDED = 30;
/** And up to so many links of routes, which cross each other. */
const MAX_ROUTED_LINKS = 8;
/** Up to so many boxes, so are the nodes that are in no group. */
const MAX_BOXES = 100;

/** A result with words to put on its nodes and links. Those of a run are its faults' kinds. */
export interface Marked extends Omit<Result, 'faults'> {
  faults: { kind: string; target: string }[];
}

/** What a drawing needs of a result. */
export interface Drawable {
  /** `struck` is the target's own name, where a box stands in its place. */
  faults: (Marked['faults'][number] & { struck?: string })[];
  nodes: Record<
    string,
    { role: string; parent: string | null; parents?: string[] } & Record<string, unknown>
  >;
  communities: Record<string, { byteHitRatio: number | null }>;
  links: (LinkResult & { count?: number })[];
  /** By box: the nodes that it stands for, where those are several. */
  boxes?: Map<string, string[]>;
}

/** Parents before their children. */
function topDown({ nodes }: Marked): string[] {
  const entries = Object.entries(nodes);
  const below = (above: string | null): string[] =>
    entries.filter(([, { parent }]) => parent === above).map(([name]) => name);
  const names = below(null);
  for (const name of names) names.push(...below(name));
  return names;
}

/** Each box's nodes: a group's, or else those with one role below one box. */
function boxesOf(result: Marked): Map<string, string[]> {
  const groupOf = new Map(
    Object.entries(result.groups ?? {}).flatMap(([group, { members }]) =>
      members.map((member) => [member, group]),
    ),
  );
  const names = topDown(result);
  const isCrowded = new Set(names.map((name) => groupOf.get(name) ?? name)).size > MAX_BOXES;
  const keyOf = new Map<string | null, string>();
  const boxes = new Map<string, string[]>();
  for (const name of names) {
    const { role, parent } = result.nodes[name]!;
    const key = groupOf.get(name) ?? (isCrowded ? `${role} ${keyOf.get(parent) ?? ''}` : name);
    keyOf.set(name, key);
    ensure(boxes, key, () => []).push(name);
  }
  return new Map(
    [...boxes].map(([key, members]) => {
      const first = members[0]!;
      return [members.length === 1 ? first : groupOf.has(first) ? key : `${first}…`, members];
    }),
  );
}

/** One link for many. Its load is their total, and its share of capacity that of the fullest. */
function joinLinks(links: LinkResult[], from: string, to: string): Drawable['links'][number] {
  const meanMbps = links[0]!.meanMbps === null ? null : sum(links.map((one) => one.meanMbps ?? 0));
  const loads = links.map((link) => (link.meanMbps ?? 0) / (link.capacityMbps || Infinity));
  const fullest = loads.reduce((a, b) => Math.max(a, b));
  const bytes = sum(links.flatMap((link) => Object.values(link.bytesByTraffic ?? {})));
  return {
    ...links.reduce((a, b) => (b.latencyMs > a.latencyMs ? b : a)),
    ...{ from, to, meanMbps, count: links.length },
    capacityMbps: fullest > 0 ? meanMbps! / fullest : Infinity,
    bytesByTraffic: { video: bytes },
  };
}

export function fold(result: Marked): Drawable {
  const all = Object.values(result.nodes);
  const routedLinks = sum(all.map(({ parents }) => parents?.length ?? 0));
  if (all.length <= MAX_NODES_UNFOLDED && routedLinks <= MAX_ROUTED_LINKS) return result;
  const boxes = boxesOf(result);
  const boxOf = new Map([...boxes].flatMap(([box, members]) => members.map((name) => [name, box])));
  const rename = (name: string): string => boxOf.get(name) ?? name;
  const bundles = new Map<string, LinkResult[]>();
  for (const link of result.links) {
    ensure(bundles, `${rename(link.from)} ${rename(link.to)}`, () => []).push(link);
  }
  const nodes = [...boxes].map(([box, members]) => {
    // The first is the nearest to an origin, so its parent is in another box.
    const { role, parent } = result.nodes[members[0]!]!;
    const total = (key: string): number =>
      sum(members.map((name) => Number(result.nodes[name]![key])));
    const figures = { usedBytes: total('usedBytes'), capacityBytes: total('capacityBytes') };
    return [box, { role, parent: parent === null ? null : rename(parent), ...figures }] as const;
  });
  const communities = [...boxes]
    .filter(([, members]) => members.every((name) => Object.hasOwn(result.communities, name)))
    .map(([box, { length }]): [string, Pick<ViewerFigures, 'byteHitRatio'>] => {
      if (length === 1) return [box, result.communities[box]!];
      const group = result.groups?.[box];
      return [box, group && hasViewers(group) ? group : { byteHitRatio: null }];
    });
  return {
    nodes: Object.fromEntries(nodes),
    communities: Object.fromEntries(communities),
    links: [...bundles.values()].map((links) =>
      joinLinks(links, rename(links[0]!.from), rename(links[0]!.to)),
    ),
    faults: result.faults.map((fault) => ({
      ...fault,
      struck: fault.target,
      target: fault.target.replace(/[\w-]+/g, rename),
    })),
    boxes: new Map([...boxes].filter(([, members]) => members.length > 1)),
  };
}
