import type { z } from 'zod';
import { OWN_POLICY } from '../model/object-cache/own-policy.js';
import { readWith } from './fields.js';
import { holdingPath } from './file-settings.js';
import { InputError, suggest } from './input-error.js';

/** The settings of a node that has a policy. */
export interface PolicySettings {
  /** A built-in policy's name, or the path of a user's own. */
  policy: string;
  /** The user's own, bundled when the scenario's files are read. */
  policyCode?: string;
}

export function readPolicy(input: unknown, names: readonly string[]): string {
  const own = 'Your own is the path of a .ts or .js file.';
  if (typeof input !== 'string') throw new InputError(`Use one of: ${names.join(', ')}. ${own}`);
  if (names.includes(input) || OWN_POLICY.test(input)) return input;
  throw new InputError(`"${input}" is not known. ${suggest(input, names)} ${own}`);
}

/** One of these names, or the path of a user's own policy. */
export function policyField(names: readonly string[]): z.ZodType<string> {
  return holdingPath(
    readWith((input) => readPolicy(input, names)),
    (value) => (OWN_POLICY.test(String(value)) ? [] : undefined),
  ).meta({ anyOf: [{ enum: names }, { type: 'string', pattern: OWN_POLICY.source }] });
}
