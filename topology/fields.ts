// The building blocks of the scenario schema. Each words its own errors, with the likely fix.
import * as z from 'zod';
import { InputError, suggest } from './input-error.js';
import {
  BANDWIDTH,
  FREQUENCY,
  SHARE,
  SIZE,
  TIME,
  orBlocks,
  parseWithin,
  type Dimension,
} from './units.js';

/** A field that is written as text and read as a number. */
export type Quantity = z.ZodType<number, string>;

export const MISSING = 'This setting is required.';

/** A mapping with exactly these keys. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) => {
      if (issue.code === 'unrecognized_keys') {
        return `Unknown key. ${suggest(issue.keys[0] ?? '', keys)}`;
      }
      const form = `a mapping with the keys ${keys.join(', ')}.`;
      return issue.input === undefined ? `${MISSING} It is ${form}` : `Expected ${form}`;
    },
  });
}

export function oneOf<const Word extends string>(words: readonly Word[]): z.ZodType<Word, Word> {
  return z.enum(words as [Word], {
    error: ({ input }) =>
      typeof input === 'string'
        ? `"${input}" is not known. ${suggest(input, words)}`
        : `Use one of: ${words.join(', ')}.`,
  });
}

/** Digits in quotes are text to YAML, which is easy to overlook. */
export function mindingQuotes(message: string): (issue: { input?: unknown }) => string {
  return ({ input }) =>
    typeof input === 'string' && /^[\d.]+$/.test(input)
      ? `${message} Leave out the quotes.`
      : message;
}

export function decimal(min: number, max: number): z.ZodNumber {
  const error = `Expected a number from ${min} to ${max}.`;
  return z
    .number({ error: mindingQuotes(error) })
    .min(min, error)
    .max(max, error);
}

export function whole(min: number, max: number): z.ZodNumber {
  const error = `Expected a whole number from ${min} to ${max.toLocaleString('en-US')}.`;
  return z
    .int({ error: mindingQuotes(error), abort: true })
    .min(min, error)
    .max(max, error);
}

/** Text that `read` turns into a value. An `InputError` from it becomes the field's error. */
export function readWith<Value>(read: (input: unknown) => Value): z.ZodType<Value, string> {
  const field = z.unknown().transform((input, context) => {
    try {
      if (input === undefined) throw new InputError(MISSING);
      return read(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: 'custom', message: error.message });
      return z.NEVER;
    }
  });
  return field.meta({ type: 'string' }) as z.ZodType<Value, string>;
}

export function quantity(dimension: Dimension, min: string, max: string): Quantity {
  return readWith((input) => parseWithin(input, dimension, min, max)).meta({
    type: 'string',
    pattern: '^\\s*[+-]?[0-9.][0-9._eE+-]*\\s*[^0-9.\\s].*$',
  });
}

export const timeMs = (min = '0ms', max = '3650d'): Quantity => quantity(TIME, min, max);
export const sizeBytes = (min = '0B', max = '1000PB'): Quantity => quantity(SIZE, min, max);
export const bytesPerMs = (): Quantity => quantity(BANDWIDTH, '1bps', '100Tbps');
export const perMs = (): Quantity => quantity(FREQUENCY, '0.001/d', '1000000/s');
export const share = (): Quantity => quantity(SHARE, '0%', '100%');

export const nodeName = (): z.ZodString => z.string({ error: 'Expected the name of a node.' });

export const nodePair = (): z.ZodType<[string, string]> =>
  z.tuple([nodeName(), nodeName()], { error: 'Expected two nodes, such as [origin, b1].' });

export function listOf<Item extends z.ZodType>(item: Item): z.ZodArray<Item> {
  return z.array(item, { error: 'Expected a list, such as [a, b].' });
}

/** What a block is worth in this scenario, which settings that count blocks need to know. */
export interface BlockScale {
  segmentMs: number;
  segmentBytes: number;
}

/** A size, or a number of blocks, in bytes. */
export const capacityBytes = (scale: BlockScale): Quantity =>
  quantity(orBlocks(SIZE, scale.segmentBytes), '0B', '1000PB');

/** A playing time, or a number of blocks, in whole blocks. */
export const spanBlocks = (segmentMs: number, min = '1 block'): Quantity =>
  quantity(orBlocks(TIME, segmentMs), min, '1000000 blocks').transform((ms) =>
    Math.round(ms / segmentMs),
  );
