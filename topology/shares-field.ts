// The value of `pathways`, and of a `steer` fault's `to`.
import type * as z from 'zod';
import { isContainer } from './container.js';
import { readWith } from './fields.js';
import { InputError } from './input-error.js';
import { objectionToShares } from './mix.js';
import { SHARE, parseWithin } from './units.js';

/** By the name of a node or a group. */
export type Shares = Record<string, number>;

/** A command line or a form has `cdnA=30%,cdnB=70%`. */
function entriesOf(input: unknown): [name: string, share: unknown][] {
  if (isContainer(input) && !Array.isArray(input)) return Object.entries(input);
  const parts = typeof input === 'string' ? input.replace(/[{}]/g, '').split(',') : [''];
  return parts.map((part) => {
    const [, name, share = '100%'] = /^\s*([\w-]+)\s*(?:[=:](.*))?$/.exec(part) ?? [];
    if (name === undefined)
      throw new InputError('Expected names with shares, such as { cdnA: 70%, cdnB: 30% }.');
    return [name, share.trim()];
  });
}

export function sharesField(): z.ZodType<Shares> {
  return readWith((input) => {
    const entries = entriesOf(input).map(([name, text]) => ({
      name,
      share: parseWithin(text, SHARE, '0%', '100%'),
    }));
    const shares = Object.fromEntries(entries.map(({ name, share }) => [name, share]));
    const isRepeated = Object.keys(shares).length < entries.length;
    const objection = isRepeated ? 'Name each pathway once.' : objectionToShares(entries);
    if (objection) throw new InputError(objection);
    return shares;
  }).meta({ type: ['object', 'string'] });
}
