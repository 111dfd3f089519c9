// A setting that may be one value, or a mix of values with shares.
import { sum } from '../model/statistics.js';
import type { Mix, Range } from '../model/workload/mix.js';
import { isContainer } from './container.js';
import { formatShare } from './format.js';
import { InputError } from './input-error.js';
import { SHARE, parseWithin } from './units.js';

/** Three thirds are written as 33.3% each. */
const SHARE_SLACK = 0.0015;

export function objectionToShares(kinds: readonly { share: number }[]): string | undefined {
  const total = sum(kinds.map(({ share }) => share));
  const isWhole = Math.abs(total - 1) <= SHARE_SLACK;
  return isWhole ? undefined : `The shares add up to ${formatShare(total)}. Make that 100%.`;
}

export interface MixForm<Kind> {
  /** The setting's own name, under which an entry of a list may give a plain value. */
  key: string;
  /** Tells one value that is a mapping from a mapping of values to shares. */
  isOne(mapping: Record<string, unknown>): boolean;
  read(input: unknown): Kind;
}

function entriesOf<Kind>(input: unknown, form: MixForm<Kind>): [value: unknown, share: unknown][] {
  if (!isContainer(input)) return [[input, '100%']];
  if (!Array.isArray(input)) return form.isOne(input) ? [[input, '100%']] : Object.entries(input);
  return input.map((entry: unknown) => {
    const { share, ...rest } = isContainer(entry) ? entry : {};
    if (share === undefined)
      throw new InputError('Give each entry of the list a `share`, such as 50%.');
    const isPlain = form.key in rest && Object.keys(rest).length === 1;
    return [isPlain ? rest[form.key] : rest, share];
  });
}

/** Reads a value, `{ a: 30%, b: 70% }`, or a list whose entries have a `share`. */
export function readMix<Kind>(input: unknown, form: MixForm<Kind>): Mix<Kind> {
  const kinds = entriesOf(input, form).map(([value, share]) => ({
    ...form.read(value),
    share: parseWithin(share, SHARE, '0%', '100%'),
  }));
  const objection = objectionToShares(kinds);
  if (objection) throw new InputError(objection);
  const total = sum(kinds.map(({ share }) => share));
  return kinds
    .filter(({ share }) => share > 0)
    .map((kind) => ({ ...kind, share: kind.share / total }));
}

export function isRange(mapping: Record<string, unknown>): boolean {
  return 'min' in mapping || 'max' in mapping;
}

/** Reads one value, or `{ min, max }`. */
export function readRange(input: unknown, read: (bound: unknown) => number): Range {
  const { min, max, ...rest } = isContainer(input) ? input : { min: input, max: input };
  if (Object.keys(rest).length > 0) throw new InputError('A range has only `min` and `max`.');
  const range = { min: read(min), max: read(max) };
  if (range.min > range.max) throw new InputError('`min` is above `max`. Exchange them.');
  return range;
}
