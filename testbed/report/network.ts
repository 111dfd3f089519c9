// A result's nodes and links as a tree, with the figures that a drawing of it shows.
import { addTo, ensure } from '../../model/collections.js';
import { sum } from '../../model/statistics.js';
import { formatCount, formatDuration, formatShare } from '../../topology/format.js';
import { fold, type Drawable, type Marked } from './fold.js';
import { formatMbps, nameOfLink } from './wording.js';

const LOAD = { busy: 0.6, full: 0.85 };

/** Both directions of a link, with the load of the busier. */
export interface Wire {
  /** In the busier direction. */
  ends: [string, string];
  latencyMs: number;
  mbps: number | null;
  /** The share of the capacity that was used. */
  load: number | null;
  carriesVideo: boolean;
  faults: string[];
  /** By kind of fault: how many of its links that struck. */
  struck: Map<string, number>;
  /** How many links it stands for. */
  count: number;
}

export interface TreeNode {
  name: string;
  role: string;
  /** How many nodes it stands for. */
  count: number;
  depth: number;
  hasViewers: boolean;
  gauge?: { share: number; text: string };
  faults: string[];
  /** For a node with a route, all its uplinks as one. */
  uplink?: Wire;
  /** If it has several parents. It is then listed as a child of the last. */
  route?: { parents: string[]; wires: Wire[] };
  children: TreeNode[];
}

export interface Network {
  roots: TreeNode[];
  /** Parents before their children. */
  nodes: TreeNode[];
  /** The links that are not between a node and its parent, with the busiest last. */
  sideWires: Wire[];
}

/** For each node or link, by kind of fault: how many of those that it stands for were struck. */
function faultsByKey(faults: Drawable['faults']): (ends: string[]) => Map<string, number> {
  const keyOf = (target: string): string => nameOfLink(target.split(/ [–→] /));
  const byKey = new Map<string, Map<string, Set<string>>>();
  for (const { kind, target, struck = target } of faults) {
    const kinds = ensure(byKey, keyOf(target), () => new Map<string, Set<string>>());
    ensure(kinds, kind, () => new Set()).add(keyOf(struck));
  }
  return (ends) =>
    new Map([...(byKey.get(nameOfLink(ends)) ?? [])].map(([kind, { size }]) => [kind, size]));
}

function faultTexts(struck: Wire['struck'], count: number): string[] {
  return [...struck].map(([kind, links]) =>
    links < count ? `${kind} ${links} of ${count}` : kind,
  );
}

/** A fault on a stack need not have struck all of it. */
function struckMembers({ faults }: Marked, members: string[] | undefined, kind: string): string {
  if (!members) return '';
  const targets = new Set(
    faults.filter((fault) => fault.kind === kind).map(({ target }) => target),
  );
  const struck = members.filter((member) => targets.has(member));
  return struck.length === 1 ? ` ${struck[0]!}` : ` ${struck.length} of ${members.length}`;
}

function gaugeOf({ communities, nodes, links }: Drawable, name: string): TreeNode['gauge'] {
  const gauge = (share: unknown, noun: string): TreeNode['gauge'] =>
    typeof share === 'number' ? { share, text: `${formatShare(share)} ${noun}` } : undefined;
  if (Object.hasOwn(communities, name)) return gauge(communities[name]!.byteHitRatio, 'byte hits');
  const { parent, usedBytes, capacityBytes } = nodes[name]!;
  if (parent === null) return undefined;
  const videoBytes = (end: 'from' | 'to'): number =>
    sum(
      links
        .filter((link) => link[end] === name && link.from !== link.to)
        .flatMap((link) => Object.values(link.bytesByTraffic ?? {})),
    );
  const sentBytes = videoBytes('from');
  if (sentBytes > 0) return gauge(Math.max(0, 1 - videoBytes('to') / sentBytes), 'saved');
  const fill = Number(usedBytes) / Number(capacityBytes);
  return Number.isFinite(fill) ? gauge(fill, 'full') : undefined;
}

function wireOf(
  {
    from,
    to,
    latencyMs,
    meanMbps,
    capacityMbps,
    bytesByTraffic,
    count = 1,
  }: Drawable['links'][number],
  struck: Wire['struck'],
): Wire {
  const faults = faultTexts(struck, count);
  const load = meanMbps === null ? null : meanMbps / (capacityMbps || Infinity);
  const carriesVideo = sum(Object.values(bytesByTraffic ?? {})) > 0;
  return { ends: [from, to], latencyMs, mbps: meanMbps, load, carriesVideo, faults, struck, count };
}

/** Like the links of a stack: their total load, the share of the fullest, the latency of the slowest. */
function joinWires(wires: Wire[]): Wire | undefined {
  const [first] = wires;
  if (!first || wires.length === 1) return first;
  const struck = new Map<string, number>();
  for (const [kind, links] of wires.flatMap((wire) => [...wire.struck])) addTo(struck, kind, links);
  return {
    ...first,
    latencyMs: Math.max(...wires.map(({ latencyMs }) => latencyMs)),
    mbps: first.mbps === null ? null : sum(wires.map(({ mbps }) => mbps ?? 0)),
    load: first.load === null ? null : Math.max(...wires.map(({ load }) => load ?? 0)),
    faults: faultTexts(struck, wires.length),
    struck,
    count: wires.length,
  };
}

/** The parent below which a node is listed: of several the deepest, and of those the last. */
function lastParentOf(result: Drawable, name: string): string | null {
  const depthOf = (node: string | null): number =>
    node === null ? 0 : 1 + depthOf(lastParentOf(result, node));
  const { parent, parents } = result.nodes[name]!;
  return parents?.toSorted((a, b) => depthOf(a) - depthOf(b)).at(-1) ?? parent;
}

export function networkOf(whole: Marked): Network {
  const result = fold(whole);
  const faultsOf = faultsByKey(result.faults);
  const wires = new Map<string, Wire>();
  for (const link of result.links.toSorted((a, b) => (a.meanMbps ?? 0) - (b.meanMbps ?? 0))) {
    const ends = [link.from, link.to];
    wires.delete(nameOfLink(ends));
    wires.set(nameOfLink(ends), wireOf(link, faultsOf(ends)));
  }
  const entries = Object.entries(result.nodes);
  const listedBelow = new Map(entries.map(([name]) => [name, lastParentOf(result, name)]));
  const nodes: TreeNode[] = [];
  const childrenOf = (parent: string | null, depth: number): TreeNode[] =>
    entries
      .filter(([name]) => listedBelow.get(name) === parent)
      .map(([name, { role, parents = [parent ?? ''] }]) => {
        const keys = parents.map((one) => nameOfLink([name, one]));
        const uplinks = keys.flatMap((key) => wires.get(key) ?? []);
        const node: TreeNode = {
          name,
          role,
          count: result.boxes?.get(name)?.length ?? 1,
          depth,
          hasViewers: Object.hasOwn(result.communities, name),
          gauge: gaugeOf(result, name),
          faults: [...faultsOf([name]).keys()].map(
            (kind) => kind + struckMembers(whole, result.boxes?.get(name), kind),
          ),
          uplink: joinWires(uplinks),
          ...(parents.length > 1 && { route: { parents, wires: uplinks } }),
          children: [],
        };
        for (const key of keys) wires.delete(key);
        nodes.push(node);
        node.children = childrenOf(name, depth + 1);
        return node;
      });
  const roots = childrenOf(null, 0);
  return { roots, nodes, sideWires: [...wires.values()] };
}

/** How a link is coloured, as a class of report.css. A bundle that is struck only in part keeps its load's. */
export function classOf({ load, struck, count }: Wire): string {
  if ([...struck.values()].some((links) => links >= count)) return 'struck';
  if (load === null) return 'idle';
  return load >= LOAD.full ? 'saturated' : load >= LOAD.busy ? 'busy' : 'light';
}

export function loadText({ mbps, load }: Wire): string {
  return mbps === null ? '' : `${formatMbps(mbps)} · ${Math.round(100 * (load ?? 0))}%`;
}

export function delayText({ latencyMs, faults, count }: Wire): string {
  return [
    ...(count > 1 ? [`${formatCount(count)} links`] : []),
    formatDuration(latencyMs),
    ...faults,
  ].join(' · ');
}

export function wireText(wire: Wire): string {
  return [loadText(wire), delayText(wire)].filter(Boolean).join(' · ');
}
