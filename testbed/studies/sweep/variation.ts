import { isNode, isSeq, parseDocument } from 'yaml';
import { InputError } from '../../../topology/input-error.js';
import { BANDWIDTH, FREQUENCY, SIZE, TIME, parseQuantity } from '../../../topology/units.js';

/** One `--vary`: settings that take each of some values together. */
export interface Variation {
  /** The paths as they were written. */
  name: string;
  paths: string[];
  /** YAML, as it was written. */
  values: string[];
}

/** The values are read as a YAML list, so a comma inside quotes or brackets separates nothing. */
function splitValues(text: string): string[] {
  const list = `[${text}]`;
  const { contents, errors } = parseDocument(list, { logLevel: 'error' });
  const items = errors.length === 0 && isSeq(contents) ? contents.items : [];
  if (items.length === 0) {
    throw new InputError(
      'Put one comma between values, and quotes or brackets around a value that holds a comma.',
    );
  }
  return items.map((item) => (isNode(item) ? list.slice(item.range[0], item.range[1]).trim() : ''));
}

function firstRepeated(texts: string[]): string | undefined {
  return texts.find((text, index) => texts.indexOf(text) < index);
}

function parseVariation(text: string): Variation {
  const [, left, right] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (left === undefined || right === undefined) {
    throw new InputError('Write path=a,b,c, as in nodes.b1.policy=lrlfu,lru-i.');
  }
  // A comma in brackets is part of a list of nodes.
  const paths = left.split(/,(?![^[{]*[\]}])/).map((path) => path.trim());
  if (paths.includes('seed')) throw new InputError('Use --seeds N, and --seed for the first.');
  const values = splitValues(right);
  if (values.slice(1).some((value) => /^0\d\d(?!\d)/.test(value))) {
    throw new InputError('A comma separates values. Write numbers without group separators.');
  }
  const repeated = firstRepeated(values);
  if (repeated !== undefined) throw new InputError(`${repeated} is listed twice.`);
  return { name: paths.join(','), paths, values };
}

export function parseVariations(texts: readonly string[]): Variation[] {
  const variations = texts.map((text) => {
    try {
      return parseVariation(text);
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`--vary ${text}: ${error.message}`)
        : error;
    }
  });
  const repeated = firstRepeated(variations.flatMap(({ paths }) => paths));
  if (repeated !== undefined) {
    throw new InputError(`${repeated} is varied twice. Give all its values in one --vary.`);
  }
  return variations;
}

/** Every choice of one value from each variation. The last variation changes fastest. */
export function combinationsOf(variations: readonly Variation[]): string[][] {
  return variations.reduce<string[][]>(
    (earlier, { values }) => earlier.flatMap((chosen) => values.map((value) => [...chosen, value])),
    [[]],
  );
}

/** `--set` refuses to remove a key that is absent, but a cell may well ask for its absence. */
function overridesFor(path: string, value: string): string[] {
  return value === 'null' ? [`${path}={}`, `${path}=null`] : [`${path}=${value}`];
}

export function overridesOf(variations: readonly Variation[], values: readonly string[]): string[] {
  return variations.flatMap(({ paths }, index) =>
    paths.flatMap((path) => overridesFor(path, values[index]!)),
  );
}

export function labelOf(variations: readonly Variation[], values: readonly string[]): string {
  return variations.map(({ name }, index) => `${name}=${values[index]!}`).join(' ');
}

/** The values as numbers in the unit of the first, if they are all quantities of one kind. */
export function asQuantities(values: string[]): { unit: string; numbers: number[] } | undefined {
  const parts = values.map((value) => /^(-?[\d.]+(?:e[+-]?\d+)?)\s*(\D*)$/i.exec(value));
  const numbers = parts.map((part) => Number(part?.[1]));
  if (numbers.some(Number.isNaN)) return undefined;
  const unit = parts[0]![2]!;
  if (parts.every((part) => part![2] === unit)) return { unit, numbers };
  for (const dimension of [TIME, SIZE, BANDWIDTH, FREQUENCY]) {
    try {
      const scale = parseQuantity(`1${unit}`, dimension);
      return { unit, numbers: values.map((value) => parseQuantity(value, dimension) / scale) };
    } catch {
      // They may be of the next kind.
    }
  }
  return undefined;
}

/** The error's message, in which these overrides go by the flag that they came from. */
export function blamingVary({ message }: InputError, overrides: readonly string[]): string {
  return overrides.reduce(
    (text, override) => text.replaceAll(`--set ${override}:`, () => `--vary ${override}:`),
    message,
  );
}
