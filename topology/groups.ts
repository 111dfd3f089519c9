// Turns an entry with a `count` into its members, in the scenario's data and before the schema sees it.
import * as z from 'zod';
import { ROUTE_KINDS, type Route } from '../model/routing.js';
import { isContainer, type Container } from './container.js';
import { oneOf, whole } from './fields.js';
import type { Problem } from './input-error.js';
import { BROKER } from './scenario.js';
import { sharesField, type Shares } from './shares-field.js';

export const MAX_NODES = 500;

export const groupFields = {
  count: whole(1, MAX_NODES).optional().describe('Makes a group: edge becomes edge1, edge2, …'),
  group: z
    .string({ error: 'Expected the name of a group.' })
    .optional()
    .describe('The group of a node that is written out by itself.'),
  route: oneOf(ROUTE_KINDS)
    .optional()
    .describe('Uses every member of the parent group: hash by video, or spread by viewer.'),
  pathways: sharesField()
    .optional()
    .describe('For a community, in place of a parent: CDNs with shares.'),
};

/** Its members are filled in once all nodes are known. A pathway that is a group is spread over by default. */
export function routeOf(kind: Route['kind'] | undefined, shares?: Shares): Route | undefined {
  if (!shares) return kind && { kind, members: [] };
  const pathways = Object.entries(shares).map(([name, share]) => ({ name, share, members: [] }));
  return { kind: kind ?? 'spread', members: [], pathways };
}

/** A name becomes a broker subject, a file name and a container name, so it must suit all three. */
export function objectionToName(name: string): string | undefined {
  if (name === BROKER) return `Faults use "${BROKER}" for the message broker. Choose another name.`;
  if (/^[a-z\d][\w-]{0,62}$/i.test(name)) return undefined;
  return 'A name has up to 63 ASCII letters, digits, - and _, and starts with a letter or digit.';
}

type Entry = [name: string, node: unknown];
type CountedEntry = [name: string, node: Container & { count: number }];

const isCounted = (entry: Entry): entry is CountedEntry =>
  isContainer(entry[1]) && Object.hasOwn(entry[1], 'count');

const memberNames = ([name, { count }]: CountedEntry): string[] =>
  Array.from({ length: count }, (_, index) => `${name}${index + 1}`);

function objectionToCount(count: unknown): string | undefined {
  if (count === 0) return 'A group needs at least one member. Raise the count, or leave it out.';
  // One that is too large is told so in terms of the whole scenario.
  if (Number.isInteger(count) && (count as number) > 0) return undefined;
  return groupFields.count.safeParse(count).error?.issues[0]?.message;
}

function checkCounts(entries: Entry[]): Problem[] {
  const groups = entries.filter(isCounted);
  const problems = groups.flatMap(([name, { count, group }]): Problem[] => {
    const message =
      group === undefined
        ? objectionToCount(count)
        : 'This node is written out as one member of a group, so it takes no count.';
    return message === undefined ? [] : [{ path: ['nodes', name, 'count'], message }];
  });
  if (problems.length > 0 || groups.length === 0) return problems;
  const total = groups.reduce((nodes, [, { count }]) => nodes + count - 1, entries.length);
  if (total <= MAX_NODES) return [];
  const [largest] = groups.reduce((a, b) => (b[1].count > a[1].count ? b : a));
  const message = `This makes ${total} nodes, and there may be at most ${MAX_NODES} nodes.`;
  return [{ path: ['nodes', largest, 'count'], message }];
}

function checkMemberNames(entries: Entry[]): Problem[] {
  const owners = new Map(entries.map(([name]) => [name.toLowerCase(), `"${name}" in nodes`]));
  return entries.filter(isCounted).flatMap((entry) => {
    const [group] = entry;
    const members = memberNames(entry);
    const clash = members.find((member) => owners.has(member.toLowerCase()));
    const message =
      clash === undefined
        ? (objectionToName(group) ?? objectionToName(members.at(-1)!))
        : `Its member "${clash}" clashes with ${owners.get(clash.toLowerCase())!}. Rename one of them.`;
    for (const member of members) owners.set(member.toLowerCase(), `a member of "${group}"`);
    return message === undefined ? [] : [{ path: ['nodes', group], message }];
  });
}

/** What stands in the way of expanding these `nodes`. */
export function checkGroups(nodes: Container): Problem[] {
  const entries = Object.entries(nodes);
  const problems = checkCounts(entries);
  return problems.length > 0 ? problems : checkMemberNames(entries);
}

/** The nodes with members in the place of each group, and the entry that each member came from. */
export function expandGroups(nodes: Container): { nodes: Container; entryOf: Map<string, string> } {
  const entryOf = new Map<string, string>();
  const expanded = Object.entries(nodes).flatMap((entry): Entry[] => {
    if (!isCounted(entry)) return [entry];
    return memberNames(entry).map((name) => {
      const member: Container = { ...structuredClone(entry[1]), group: entry[0] };
      delete member.count;
      entryOf.set(name, entry[0]);
      return [name, member];
    });
  });
  return { nodes: Object.fromEntries(expanded), entryOf };
}
