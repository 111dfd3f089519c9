import { parse } from 'yaml';
import { isContainer, type Container } from './container.js';
import { splitPath } from './expectations.js';
import { InputError, suggest } from './input-error.js';
import { fits, isPattern, select, splitList, type Named } from './selectors.js';

/** Two ways to say how long a run is: setting one removes the other. */
const RIVAL_OF = new Map([
  ['run.duration', 'requests'],
  ['run.requests', 'duration'],
]);

/** The keys of `container` that one step of a path names. */
function keysFor(container: Container, step: string, parents: string[], isLast: boolean): string[] {
  const existing = Object.keys(container);
  const where = parents.join('.') || 'the scenario';
  if (isPattern(step)) {
    const matches = existing.filter((key) => fits(step, key));
    if (matches.length > 0) return matches;
    throw new InputError(
      `"${step}" matches nothing in ${where}, which has: ${existing.join(', ')}.`,
    );
  }
  if (existing.includes(step)) return [step];
  if (step === '' || step in Object.prototype) throw new InputError(`"${step}" is not a key.`);
  const mustExist = Array.isArray(container)
    ? !isLast || step !== String(container.length)
    : where === 'nodes' && !isLast;
  if (mustExist)
    throw new InputError(`There is no "${step}" in ${where}. ${suggest(step, existing)}`);
  return [step];
}

function assign(
  container: Container,
  steps: string[],
  value: unknown,
  parents: string[],
): string[][] {
  const [step = '', ...rest] = steps;
  // From the back, so that removing from a list does not move the entries still to come.
  return keysFor(container, step, parents, rest.length === 0)
    .reverse()
    .flatMap((key) => {
      const path = [...parents, key];
      if (rest.length > 0) {
        const child = (container[key] ??= /^\d+$/.test(rest[0]!) ? [] : {});
        if (isContainer(child)) return assign(child, rest, value, path);
        throw new InputError(`${path.join('.')} is a single value, with no keys below it.`);
      }
      if (value !== null) container[key] = structuredClone(value);
      else if (Array.isArray(container)) container.splice(Number(key), 1);
      else if (!Reflect.has(container, key))
        throw new InputError(`There is no "${key}" to remove.`);
      else Reflect.deleteProperty(container, key);
      const rival = RIVAL_OF.get(path.join('.'));
      if (rival !== undefined && value !== null) Reflect.deleteProperty(container, rival);
      return [path];
    });
}

/** A path that an override has set. */
export interface Overridden {
  override: string;
  path: string[];
}

function blaming<Value>(override: string, action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    throw new InputError(`--set ${override}: ${(error as Error).message}`);
  }
}

function parseOverride(override: string): { steps: string[]; value: unknown } {
  const [, path, text] = /^([^=]+)=(.+)$/s.exec(override) ?? [];
  if (path === undefined || text === undefined) {
    throw new InputError('Write path=value, as in run.duration=30s.');
  }
  return { steps: splitPath(path.trim()), value: parse(text, { prettyErrors: false }) };
}

function entriesOf({ nodes }: Container): (Named & { isCounted: boolean })[] {
  return Object.entries(isContainer(nodes) ? nodes : {}).map(([name, node]) => {
    const { group, count } = isContainer(node) ? node : ({} as Container);
    const isCounted = count !== undefined;
    return { name, group: typeof group === 'string' ? group : undefined, isCounted };
  });
}

/** Whether a word may stand for members that exist only once the groups are expanded. */
function mayNameMembers(data: Container, word: string): boolean {
  const entries = entriesOf(data);
  const groups = entries.filter(({ isCounted }) => isCounted);
  if (isPattern(word)) return groups.length > 0;
  return (
    select(entries, word).length === 0 &&
    groups.some(({ name }) => word.startsWith(name) && /^\d+$/.test(word.slice(name.length)))
  );
}

/**
 * Applies each `path=value` in place; `null` removes a key. Those for a group come before `expand`,
 * and those for single members after it, so a member's own setting wins.
 */
export function applyOverrides(
  data: Container,
  overrides: readonly string[],
  expand: (overridden: Overridden[]) => ReadonlyMap<string, string>,
): Overridden[] {
  const overridden: Overridden[] = [];
  const forMembers: ((entryOf: ReadonlyMap<string, string>) => void)[] = [];
  for (const override of overrides) {
    const { steps, value } = blaming(override, () => parseOverride(override));
    const set = (target: string[]): void => {
      const paths = blaming(override, () => assign(data, target, value, []));
      overridden.push(...paths.map((path) => ({ override, path })));
    };
    if (steps[0] !== 'nodes' || steps.length < 2) {
      set(steps);
      continue;
    }
    const [, list = '', ...rest] = steps;
    for (const word of splitList(list)) {
      const names = (): string[] => select(entriesOf(data), word).map(({ name }) => name);
      const isForMembers = mayNameMembers(data, word);
      const entries = names();
      for (const name of entries.length > 0 || isForMembers ? entries : [word]) {
        set(['nodes', name, ...rest]);
      }
      if (!isForMembers) continue;
      forMembers.push((entryOf) => {
        const left = names().filter((name) => !entries.includes(entryOf.get(name) ?? name));
        for (const name of left.length + entries.length > 0 ? left : [word]) {
          set(['nodes', name, ...rest]);
        }
        if (entriesOf(data).some(({ isCounted }) => isCounted)) {
          throw new InputError(`--set ${override}: A member has no count. Name its group.`);
        }
      });
    }
  }
  const entryOf = expand(overridden);
  for (const apply of forMembers) apply(entryOf);
  return overridden;
}
