// The words that name several nodes at once: a group's name, or a pattern with `*`.
import { suggest } from './input-error.js';

export interface Named {
  name: string;
  group?: string;
}

export const isPattern = (word: string): boolean => word.includes('*');

/** The words of one step of a path: `[a,b]`, `{a,b}` and `a,b` are lists. */
export function splitList(step: string): string[] {
  return step
    .replace(/^[[{](.*)[\]}]$/s, '$1')
    .split(',')
    .map((word) => word.trim());
}

/** Whether a name fits a word in which `*` stands for any text. */
export function fits(word: string, name: string): boolean {
  const [first = '', ...parts] = word.split('*');
  const last = parts.pop();
  if (last === undefined) return word === name;
  if (!name.startsWith(first)) return false;
  let end = first.length;
  for (const part of parts) {
    const start = name.indexOf(part, end);
    if (start < 0) return false;
    end = start + part.length;
  }
  return name.slice(end).endsWith(last);
}

/** The nodes that a name, a group or a pattern stands for, in the scenario's order. */
export function select<Node extends Named>(nodes: readonly Node[], word: string): Node[] {
  return nodes.filter(({ name, group }) => group === word || fits(word, name));
}

/** The members of each group. */
export function groupsOf<Node extends Named>(nodes: readonly Node[]): Map<string, Node[]> {
  const names = new Set(nodes.flatMap(({ group }) => group ?? []));
  return new Map([...names].map((name) => [name, nodes.filter(({ group }) => group === name)]));
}

/** Why a word stands for no node, if it does not. */
export function objectionToSelector(nodes: readonly Named[], word: string): string | undefined {
  if (select(nodes, word).length > 0) return undefined;
  const names = [...groupsOf(nodes).keys(), ...nodes.map(({ name }) => name)];
  return isPattern(word)
    ? `"${word}" matches no node. ${suggest('', names)}`
    : `No node is called "${word}". ${suggest(word, names)}`;
}

export type Pair = [string, string];

/** The pairs of neighbours that two words stand for, each once and turned as the words are. */
export function selectPairs(
  nodes: readonly Named[],
  neighbours: readonly Pair[],
  words: Pair,
  isDirected = false,
): Pair[] {
  const [from, to] = words.map((word) => new Set(select(nodes, word).map(({ name }) => name)));
  return neighbours.flatMap(([a, b]) => {
    const turns: Pair[] = [
      [a, b],
      [b, a],
    ];
    return turns.filter(([x, y]) => from!.has(x) && to!.has(y)).slice(0, isDirected ? 2 : 1);
  });
}
