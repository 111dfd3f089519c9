import { InputError } from './input-error.js';
import { SHARE, SIZE, TIME, parseQuantity, type Dimension } from './units.js';

type Comparable = number | string | boolean;

const COMPARISONS = {
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
} satisfies Record<string, (measured: Comparable, wanted: Comparable) => boolean>;

/** A condition on the result, such as `totals.startupMs.p95 < 200`. */
export interface Expectation {
  text: string;
  path: string[];
  operator: keyof typeof COMPARISONS;
  wanted: Comparable;
}

export interface ExpectationOutcome {
  condition: string;
  /** Null where the run has no such figure, which fails the condition. */
  measured: Comparable | null;
  passed: boolean;
}

/** Splits `links[0].latency` or `links.0.latency` into its keys. */
export function splitPath(path: string): string[] {
  return path.replace(/\[(\d+|\*)\]/g, '.$1').split('.');
}

/** A figure's name carries its unit, so a wanted value may be written with one. */
function dimensionOf(path: string[]): Dimension {
  if (path.some((key) => key.endsWith('Ms'))) return TIME;
  return path.some((key) => /bytes$/i.test(key)) ? SIZE : SHARE;
}

function parseWanted(text: string, path: string[]): Comparable {
  if (text === 'true' || text === 'false') return text === 'true';
  if (!/^[-+.\d]/.test(text)) return text.replace(/^(['"])(.*)\1$/, '$2');
  return Number.isFinite(Number(text)) ? Number(text) : parseQuantity(text, dimensionOf(path));
}

export function parseExpectation(input: unknown): Expectation {
  const text = typeof input === 'string' ? input.trim() : '';
  const [, figure, operator, value] =
    /^([^\s<>=!]+)\s*(<=|>=|==|!=|<|>)\s*([^\s<>=].*)$/.exec(text) ?? [];
  if (figure === undefined || value === undefined) {
    throw new InputError(
      'Expected a figure, one of < <= > >= == != and a value, as in "totals.stalls == 0".',
    );
  }
  const path = splitPath(figure);
  const wanted = parseWanted(value, path);
  if (typeof wanted !== 'number' && operator !== '==' && operator !== '!=') {
    throw new InputError(`"${value}" is not a number. Compare it with == or !=.`);
  }
  return { text, path, operator: operator as Expectation['operator'], wanted };
}

export function valueAt(root: unknown, path: readonly (string | number)[]): unknown {
  let value = root;
  for (const key of path) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

export function evaluate(expectation: Expectation, result: unknown): ExpectationOutcome {
  const { text, path, operator, wanted } = expectation;
  const value = valueAt(result, path);
  const measured = typeof value === typeof wanted ? (value as Comparable) : null;
  return {
    condition: text,
    measured,
    passed: measured !== null && COMPARISONS[operator](measured, wanted),
  };
}
