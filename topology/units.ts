import { InputError, suggest } from './input-error.js';

/** A kind of quantity. `scaleOf` gives a unit's size in the base unit, if the unit is its own. */
export interface Dimension {
  noun: string;
  /** Offered in error messages, the most likely first. */
  units: string[];
  scaleOf(unit: string): number | undefined;
}

const MS_PER_UNIT: [spelling: RegExp, ms: number][] = [
  [/^(us|µs|μs)$/i, 0.001],
  [/^(ms|msecs?|milliseconds?)$/i, 1],
  [/^(s|secs?|seconds?)$/i, 1000],
  [/^(mins?|minutes?)$/i, 60_000],
  [/^(h|hrs?|hours?)$/i, 3_600_000],
  [/^(d|days?)$/i, 86_400_000],
];

/** In milliseconds. */
export const TIME: Dimension = {
  noun: 'time',
  units: ['ms', 's', 'min', 'h', 'd'],
  scaleOf: (unit) => MS_PER_UNIT.find(([spelling]) => spelling.test(unit))?.[1],
};

function prefixScale(prefix: string): number {
  const power = prefix === '' ? 0 : 'kmgtp'.indexOf(prefix.charAt(0).toLowerCase()) + 1;
  return (prefix.length === 2 ? 1024 : 1000) ** power;
}

function askBitsOrBytes(unit: string, prefix: string, suffix: string): never {
  const clean = prefix.charAt(0).toUpperCase() + prefix.slice(1).toLowerCase();
  throw new InputError(
    `"${unit}" could be bits or bytes. ` +
      `Write ${clean}B${suffix} for bytes or ${clean}bit${suffix} for bits.`,
  );
}

/** In bytes. */
export const SIZE: Dimension = {
  noun: 'size',
  units: ['MB', 'GB', 'kB', 'TB', 'MiB', 'GiB', 'KiB', 'B'],
  scaleOf(unit) {
    const [, prefix = '', base] = /^([kmgtp]i?)?(b|bytes?|bits?)$/i.exec(unit) ?? [];
    if (base === undefined) return undefined;
    if (base === 'b') askBitsOrBytes(unit, prefix, '');
    return prefixScale(prefix) / (/^bit/i.test(base) ? 8 : 1);
  },
};

/** In bytes a millisecond. */
export const BANDWIDTH: Dimension = {
  noun: 'bit rate',
  units: ['Mbps', 'Gbps', 'kbps', 'Mbit/s', 'MB/s'],
  scaleOf(unit) {
    const [, prefix = '', base, per] =
      /^([kmgtp]i?)?(b|bytes?|bits?)(ps|\/s|\/sec)$/i.exec(unit) ?? [];
    if (base === undefined) return undefined;
    // Written in one case throughout, these two say nothing by the case of their B.
    if (/^[kmgtp]?b\/s/.test(unit) || /BPS$/.test(unit)) askBitsOrBytes(unit, prefix, '/s');
    const isBytes = base === 'B' || /^byte/i.test(base);
    return per === undefined ? undefined : prefixScale(prefix) / (isBytes ? 1000 : 8000);
  },
};

/** In events a millisecond. */
export const FREQUENCY: Dimension = {
  noun: 'rate',
  units: ['/s', '/min', '/h'],
  scaleOf(unit) {
    const periodMs = TIME.scaleOf(/^(?:\/|per)(.+)$/i.exec(unit)?.[1] ?? '');
    return periodMs === undefined ? undefined : 1 / periodMs;
  },
};

/** From 0 to 1. */
export const SHARE: Dimension = {
  noun: 'share',
  units: ['%'],
  scaleOf: (unit) => (unit === '%' ? 0.01 : undefined),
};

/** A dimension that may also be counted in blocks, each worth `perBlock` of its base unit. */
export function orBlocks(dimension: Dimension, perBlock: number): Dimension {
  return {
    noun: dimension.noun,
    units: [' blocks', ...dimension.units],
    scaleOf: (unit) => (/^blocks?$/i.test(unit) ? perBlock : dimension.scaleOf(unit)),
  };
}

const QUANTITY = /^([+-]?(?:\d[\d_]*\.?\d*|\.\d+)(?:e[+-]?\d+)?)(.*)$/i;

/** Reads text such as `1.5 Mbps` into the dimension's base unit. */
export function parseQuantity(value: unknown, dimension: Dimension): number {
  const { noun, units } = dimension;
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  const [, digits, rest] = QUANTITY.exec(text) ?? [];
  if (digits === undefined || rest === undefined) {
    throw new InputError(`Expected a ${noun}, such as 10${units[0]!}.`);
  }
  if (/^[,.'\s]\d/.test(rest)) {
    throw new InputError(
      `"${text}" is ambiguous. Write the number with a decimal point and no group separators.`,
    );
  }
  const unit = rest.replace(/\s/g, '');
  if (unit === '') {
    const examples = units.slice(0, 2).map((example) => digits + example);
    throw new InputError(`A ${noun} needs a unit. Write ${examples.join(' or ')}.`);
  }
  const scale = dimension.scaleOf(unit);
  if (scale === undefined) {
    const known = units.map((example) => example.trim());
    throw new InputError(`"${unit}" is not a unit of ${noun}. ${suggest(unit, known)}`);
  }
  // Rounding removes the binary noise of the product, as in 1.1 × 1000.
  return Number((Number(digits.replaceAll('_', '')) * scale).toPrecision(15));
}

/** Reads a quantity whose limits are written as a user would write them. */
export function parseWithin(
  input: unknown,
  dimension: Dimension,
  min: string,
  max: string,
): number {
  const value = parseQuantity(input, dimension);
  if (value < parseQuantity(min, dimension) || value > parseQuantity(max, dimension)) {
    throw new InputError(`${String(input)} is out of range. Use ${min} to ${max}.`);
  }
  return value;
}
