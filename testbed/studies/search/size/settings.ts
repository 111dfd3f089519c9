// What `size` may vary: each `--vary` as a list of values.
import { parse } from 'yaml';
import { InputError } from '../../../../topology/input-error.js';
import { asQuantities, parseVariations, type Variation } from '../../sweep/variation.js';
import { ladderOf } from '../bisection.js';

/** A range is searched to a hundredth of the value. */
const STEP = { factor: 1.01, digits: 3 };
/** After 0, a range goes on at this share of its upper end. */
const FIRST_AFTER_ZERO = 1e-3;
const RANGE = /^([+-]?\.?\d.*?)\s*\.\.\s*(.*)$/s;

export interface Setting extends Variation {
  /** Of the values, if they are amounts. They then ascend, and more is taken to be better. */
  amounts?: number[];
  unit?: string;
}

function rangeOf(lowText: string, highText: string): Omit<Setting, 'name' | 'paths'> {
  const ends = asQuantities([lowText, highText]);
  if (!ends) {
    throw new InputError('Give both ends a unit of the same kind, or none, as in 100MB..20GB.');
  }
  const [low, high] = ends.numbers as [number, number];
  if (low < 0) throw new InputError('A range begins at 0 or above.');
  if (low >= high) throw new InputError('Write the lower end first, and a higher one after it.');
  const { unit } = ends;
  const isWhole = /^(blocks?)?$/i.test(unit) && !`${lowText}${highText}`.includes('.');
  const first = low > 0 ? low : Number((high * FIRST_AFTER_ZERO).toPrecision(STEP.digits));
  const ladder = [low, ...ladderOf(first, high, STEP.factor, STEP.digits)];
  const amounts = [...new Set(isWhole ? ladder.map(Math.round) : ladder)];
  const larger = asQuantities([highText])!;
  const scale = high / larger.numbers[0]!;
  const textOf = (amount: number): string => {
    const [number, own] = amount >= scale ? [amount / scale, larger.unit] : [amount, unit];
    return `${Number(number.toPrecision(12))}${/^block/i.test(own) ? ' ' : ''}${own}`;
  };
  return { values: amounts.map(textOf), amounts, unit };
}

function settingOf(variation: Variation): Setting {
  const { values } = variation;
  const [range, ...others] = values.map((value) => RANGE.exec(value));
  if (others.length > 0 && [range, ...others].some(Boolean))
    throw new InputError('Give one range, or a list of values, and not both.');
  if (range) return { ...variation, ...rangeOf(range[1]!, range[2]!) };
  if (others.length === 0) {
    throw new InputError('Give a range such as 100MB..20GB, or several values. --set gives one.');
  }
  const quantities = asQuantities(values);
  if (!quantities) return variation;
  const { numbers, unit } = quantities;
  const order = [...values.keys()].sort((a, b) => numbers[a]! - numbers[b]!);
  const amounts = order.map((index) => numbers[index]!);
  return { ...variation, values: order.map((index) => values[index]!), amounts, unit };
}

export function parseSettings(texts: readonly string[]): Setting[] {
  if (texts.length === 0) {
    throw new InputError("Say what to size, as in --vary 'nodes.edge.capacity=100MB..20GB'.");
  }
  const unnamed = texts.find((text) => !/^[^=]+=./s.test(text));
  if (unnamed !== undefined)
    throw new InputError(`--vary ${unnamed}: Write path=LOW..HIGH, or path=a,b,c.`);
  return parseVariations(texts).map((variation, index) => {
    try {
      return settingOf(variation);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`--vary ${texts[index]!}: ${error.message}`);
    }
  });
}

/** A value for each setting, by its place among that setting's values. */
export type Design = readonly number[];

export function valuesOf(settings: readonly Setting[], design: Design): string[] {
  return settings.map(({ values }, index) => values[design[index]!]!);
}

/** As a scenario would have them. */
export function settingsByPath(
  settings: readonly Setting[],
  design: Design,
): Record<string, unknown> {
  const values = valuesOf(settings, design);
  return Object.fromEntries(
    settings.flatMap(({ paths }, index) => paths.map((path) => [path, parse(values[index]!)])),
  );
}

/** For each combination of the choices, the design with the most of everything else. */
export function largestDesigns(settings: readonly Setting[]): Design[] {
  return settings.reduce<Design[]>(
    (designs, { values, amounts }) =>
      designs.flatMap((design) =>
        (amounts ? [values.length - 1] : [...values.keys()]).map((place) => [...design, place]),
      ),
    [[]],
  );
}
