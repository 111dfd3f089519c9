import { parse } from 'yaml';
import { isContainer, type Container } from './container.js';
import { splitPath } from './expectations.js';
import { InputError, suggest } from './input-error.js';

/** Two ways to say how long a run is: setting one removes the other. */
const RIVAL_OF = new Map([
  ['run.duration', 'requests'],
  ['run.requests', 'duration'],
]);

/** The keys of `container` that one step of a path names. */
function keysFor(container: Container, step: string, parents: string[], isLast: boolean): string[] {
  const existing = Object.keys(container);
  const where = parents.join('.') || 'the scenario';
  if (step.includes('*')) {
    const pattern = new RegExp(`^${step.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`);
    const matches = existing.filter((key) => pattern.test(key));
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

/** Applies one `path=value` in place, and returns the paths that it set. `null` removes a key. */
export function applyOverride(source: Container, override: string): string[][] {
  try {
    const [, path, text] = /^([^=]+)=(.+)$/s.exec(override) ?? [];
    if (path === undefined || text === undefined) {
      throw new InputError('Write path=value, as in run.duration=30s.');
    }
    return assign(source, splitPath(path.trim()), parse(text, { prettyErrors: false }), []);
  } catch (error) {
    throw new InputError(`--set ${override}: ${(error as Error).message}`);
  }
}
