// The figures of each group of nodes, summed over its members.
import { ratio, sum } from '../../model/statistics.js';
import type { NodeSpec } from '../../topology/scenario.js';
import { groupsOf } from '../../topology/selectors.js';
import type { GroupResult, NodeResult, Result, ViewerFigures } from './result.js';

/** Counters add up, and so do amounts of bytes. A mean, a peak or a ratio does not. */
const AMOUNT = /^(?!mean|max|peak).*Bytes$|^restarts$/;

function sumsOf(members: NodeResult[], counters: ReadonlySet<string>): Record<string, unknown> {
  const total = (values: unknown[]): unknown => {
    const known = values.filter((value) => value !== undefined);
    if (known.every((value) => typeof value === 'number')) return sum(known);
    if (known.some((value) => typeof value !== 'object' || value === null)) return null;
    const parts = known as Record<string, unknown>[];
    return Object.fromEntries(
      [...new Set(parts.flatMap((part) => Object.keys(part)))].map((key) => [
        key,
        total(parts.map((part) => part[key])),
      ]),
    );
  };
  const keys = [...new Set(members.flatMap((member) => Object.keys(member)))];
  return Object.fromEntries(
    keys
      .filter((key) => counters.has(key) || AMOUNT.test(key))
      .map((key) => [key, total(members.map((member) => member[key]))]),
  );
}

/** A cache's requests are those that its policy saw, and a community's those of its viewers. */
export function requestsOf(
  { nodes, communities }: Pick<Result, 'nodes' | 'communities'>,
  member: string,
): number {
  const { requests } = Object.hasOwn(communities, member) ? communities[member]! : nodes[member]!;
  return typeof requests === 'number' ? requests : 0;
}

/** `viewersOf` gives the figures of some communities together, and `serversOf` those of some servers. */
export function groupResults(
  nodes: NodeSpec[],
  result: Pick<Result, 'nodes' | 'communities'>,
  countersOf: (node: NodeSpec) => string[],
  viewersOf: (communities: string[]) => ViewerFigures,
  serversOf: (servers: NodeSpec[]) => object | undefined,
): Record<string, GroupResult> {
  const entries = [...groupsOf(nodes)].map(([name, specs]): [string, GroupResult] => {
    const members = specs.map((spec) => spec.name);
    const counters = specs.flatMap(countersOf);
    const communities = members.filter((member) => Object.hasOwn(result.communities, member));
    const requests = members.map((member) => requestsOf(result, member));
    const group = {
      role: [...new Set(specs.map(({ role }) => role))].join(', '),
      members,
      ...sumsOf(
        members.map((member) => result.nodes[member]!),
        new Set(counters),
      ),
      ...(communities.length > 0 && viewersOf(communities)),
      ...serversOf(specs),
      imbalance: ratio(Math.max(...requests) * members.length, sum(requests)),
    };
    return [name, group];
  });
  return Object.fromEntries(entries);
}

export function hasViewers(group: GroupResult): group is GroupResult & ViewerFigures {
  return 'byPrefixFrom' in group;
}

/** Beyond this many, a table has a row for each group in place of its communities. */
const MAX_COMMUNITIES_LISTED = 12;

export function labelOf(name: string, { members }: GroupResult): string {
  return `${name} ×${members.length}`;
}

/** The rows of a table of viewers: each community while they are few, and each group's sum. */
export function viewerRows({ communities, groups = {} }: Result): [string, ViewerFigures][] {
  const singles = Object.entries(communities);
  const sums = Object.entries(groups).flatMap(([name, group]) =>
    hasViewers(group) && group.members.length > 1 ? [{ name, group }] : [],
  );
  const isFolded = singles.length > MAX_COMMUNITIES_LISTED;
  const summed = new Set(isFolded ? sums.flatMap(({ group }) => group.members) : []);
  return [
    ...singles.filter(([name]) => !summed.has(name)),
    ...sums
      // Beside its members, a group of everybody would repeat the row of totals.
      .filter(({ group }) => isFolded || group.members.length < singles.length)
      .map(({ name, group }): [string, ViewerFigures] => [labelOf(name, group), group]),
  ];
}
