import { loadSolver } from '../../testbed/planners/solver.js';
import type { Result } from '../../testbed/results/result.js';

export const solver = { solve: await loadSolver(), timeLimitMs: 60_000 };

/** Every way to pick one element from each list. */
export const combinations = <Item>(lists: Item[][]): Item[][] =>
  lists.reduce((ways, list) => ways.flatMap((way) => list.map((item) => [...way, item])), [[]]);

/** A figure of the result whose name only a role knows. */
export const figuresOf = (result: Result, node: string) =>
  result.nodes[node] as unknown as Record<string, Record<string, number> & number>;

export const linkOf = (result: Result, from: string, to: string) =>
  result.links.find((link) => link.from === from && link.to === to);
