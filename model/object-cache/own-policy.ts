import { PolicyError, type NamedPolicy } from './object-cache.js';
import type { PolicyFactory } from './policy.js';

/** Where a policy has a name, a path to a module stands for a user's own. */
export const OWN_POLICY = /\.[cm]?[jt]s$/;

/** A built-in policy's name as it is, and a user's file without its folder. */
export function policyName(policy: string): string {
  return policy.replace(/^.*[\\/]/, '');
}

/** `load` runs the module and gives its exports. */
export function ownPolicy(path: string, load: () => unknown): NamedPolicy {
  const name = policyName(path);
  let exported: unknown;
  try {
    exported = load();
  } catch (cause) {
    throw new PolicyError(`The policy ${name} threw as it was loaded: ${String(cause)}`, { cause });
  }
  const create = (exported as { default?: unknown } | null)?.default ?? exported;
  if (typeof create === 'function') return { name, create: create as PolicyFactory };
  throw new PolicyError(
    `The policy ${name} must export a function as its default: (cache) => ({ hit, miss }).`,
  );
}
