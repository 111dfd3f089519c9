// Shares a topology out among machines: a graph partition that cuts the longest links it can.
import type { LinkSpec } from './scenario.js';

/** A machine may be this much busier than in an even spread, if that keeps a link on it. */
const SLACK = 1.25;
/** A real network seldom hides inside a link this short. */
const SHORT_LINK_MS = 2;
/** Up to this share of its cores a machine has room to spare, however idle the others are. */
const LIGHT_UTILISATION = 0.25;

export interface Machine {
  host: string;
  cores: number;
}

export interface NodeLoad {
  name: string;
  cores: number;
  /** Where the scenario puts it, if it does. */
  host?: string;
}

/** Nodes that stay together. */
interface Part {
  names: string[];
  cores: number;
  host?: string;
}

interface Packing {
  hosts: Map<Part, string>;
  /** The load of the busiest machine, as a share of its cores. */
  peak: number;
}

/** Longest processing time first: each part goes where it leaves the lowest utilisation. */
function pack(parts: readonly Part[], machines: readonly Machine[]): Packing {
  const bins = machines.map((machine) => ({ ...machine, usedCores: 0 }));
  const isFree = (part: Part): number => Number(part.host === undefined);
  const hosts = new Map<Part, string>();
  for (const part of parts.toSorted((a, b) => isFree(a) - isFree(b) || b.cores - a.cores)) {
    const after = (bin: (typeof bins)[number]): number => (bin.usedCores + part.cores) / bin.cores;
    const bin =
      bins.find(({ host }) => host === part.host) ??
      bins.reduce((best, other) => (after(other) < after(best) ? other : best));
    bin.usedCores += part.cores;
    hosts.set(part, bin.host);
  }
  return { hosts, peak: Math.max(...bins.map(({ usedCores, cores }) => usedCores / cores)) };
}

/**
 * By node: its host. As in Kruskal's algorithm, links join their ends from the shortest up, here
 * for as long as the parts still fit the machines. Nodes on other hosts than these are left out.
 */
export function spreadNodes(
  nodes: readonly NodeLoad[],
  links: readonly Pick<LinkSpec, 'between' | 'latencyMs'>[],
  machines: readonly Machine[],
): Map<string, string> {
  let parts: Part[] = nodes
    .filter(({ host }) => host === undefined || machines.some((machine) => machine.host === host))
    .map(({ name, cores, host }) => ({ names: [name], cores, host }));
  const partOf = new Map(parts.map((part) => [part.names[0]!, part]));
  let packing = pack(parts, machines);
  const evenLimit = SLACK * packing.peak;
  const shortestFirst = links.toSorted((a, b) => a.latencyMs - b.latencyMs);
  const tried = new Set<string>();
  for (const { between, latencyMs } of shortestFirst) {
    const [a, b] = between.map((name) => partOf.get(name));
    if (!a || !b || a === b || (a.host && b.host && a.host !== b.host)) continue;
    // Parts only grow, so two that did not fit together never will.
    const pair = [a.names[0], b.names[0]].sort().join(' ');
    if (tried.has(pair)) continue;
    tried.add(pair);
    const joined = {
      names: [...a.names, ...b.names],
      cores: a.cores + b.cores,
      host: a.host ?? b.host,
    };
    const candidate = [...parts.filter((part) => part !== a && part !== b), joined];
    const attempt = pack(candidate, machines);
    const isShort = latencyMs <= SHORT_LINK_MS && latencyMs < shortestFirst.at(-1)!.latencyMs;
    if (attempt.peak > Math.max(evenLimit, packing.peak, isShort ? LIGHT_UTILISATION : 0)) continue;
    [parts, packing] = [candidate, attempt];
    for (const name of joined.names) partOf.set(name, joined);
  }
  return new Map([...partOf].map(([name, part]) => [name, packing.hosts.get(part)!]));
}
