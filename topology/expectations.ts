import { isContainer } from './container.js';
import { InputError } from './input-error.js';
import { fits, isPattern, splitList } from './selectors.js';
import { SHARE, SIZE, TIME, parseQuantity, type Dimension } from './units.js';

type Comparable = number | string | boolean;

const COMPARISONS = {
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
} satisfies Record<string, (measured: Comparable, expected: Comparable) => boolean>;

/** A condition on the result, such as `totals.startupMs.p95 < 200`. */
export interface Expectation {
  text: string;
  path: string[];
  operator: keyof typeof COMPARISONS;
  expected: Comparable;
}

export interface ExpectationOutcome {
  condition: string;
  /** Null where the run has no such figure, which fails the condition. */
  measured: Comparable | null;
  passed: boolean;
  /** Present if it failed only once the lost viewers were counted: the figure then, or null if it has no bound. */
  withLostViewers?: number | null;
}

/** Splits `links[0].latency` or `links.0.latency` into its keys. */
export function splitPath(path: string): string[] {
  return path.replace(/\[(\d+|\*)\]/g, '.$1').split('.');
}

/** A figure's name carries its unit, so an expected value may be written with one. */
function dimensionOf(path: string[]): Dimension {
  if (path.some((key) => key.endsWith('Ms'))) return TIME;
  return path.some((key) => /bytes$/i.test(key)) ? SIZE : SHARE;
}

function parseExpected(text: string, path: string[]): Comparable {
  if (text === 'true' || text === 'false') return text === 'true';
  if (!/^[-+.\d]/.test(text)) return text.replace(/^(['"])(.*)\1$/, '$2');
  return Number.isFinite(Number(text)) ? Number(text) : parseQuantity(text, dimensionOf(path));
}

export function parseExpectation(input: unknown): Expectation {
  const text = typeof input === 'string' ? input.trim() : '';
  const [, figure, operator, value] =
    /^([^\s<>=!]+)\s*(<=|>=|==|!=|<|>)\s*([^\s<>=].*)$/.exec(
      text.replace(/,\s+(?=.*[<>=])/g, ','),
    ) ?? [];
  if (figure === undefined || value === undefined) {
    throw new InputError(
      'Expected a figure, one of < <= > >= == != and a value, as in "totals.stalls == 0".',
    );
  }
  const path = splitPath(figure);
  const expected = parseExpected(value, path);
  if (typeof expected !== 'number' && operator !== '==' && operator !== '!=') {
    throw new InputError(`"${value}" is not a number. Compare it with == or !=.`);
  }
  return { text, path, operator: operator as Expectation['operator'], expected };
}

export function valueAt(root: unknown, path: readonly (string | number)[]): unknown {
  let value = root;
  for (const key of path) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

/** The nodes that a pattern fits, without those of a role that has no such figure. */
function namesFitting(result: unknown, [section = '', word = '', ...figure]: string[]): string[] {
  const entries = valueAt(result, [section]);
  const names = Object.keys(isContainer(entries) ? entries : {}).filter((name) => fits(word, name));
  const roleOf = (name: string): unknown => valueAt(entries, [name, 'role']);
  const roles = new Set(
    names.filter((name) => valueAt(entries, [name, ...figure]) !== undefined).map(roleOf),
  );
  return roles.size > 0 ? names.filter((name) => roles.has(roleOf(name))) : names;
}

/** The single figures that a path names. A list or a pattern names several, and a group its sum. */
export function figuresAt(result: unknown, path: string[]): string[][] {
  const [section = '', step, ...figure] = path;
  if (step === undefined || !['nodes', 'communities', 'groups'].includes(section)) return [path];
  return splitList(step).flatMap((word) => {
    const names = isPattern(word) ? namesFitting(result, [section, word, ...figure]) : [];
    if (names.length > 0) return names.map((name) => [section, name, ...figure]);
    const isGroup = valueAt(result, ['groups', word]) !== undefined;
    return [[isGroup ? 'groups' : section, word, ...figure]];
  });
}

/** A condition on several figures must hold for each, and the worst of them is reported. */
export function evaluate(
  expectation: Expectation,
  result: unknown,
  read = (figure: string[]): unknown => valueAt(result, figure),
): ExpectationOutcome {
  const { text, path, operator, expected } = expectation;
  const values = figuresAt(result, path).map((figure) => {
    const value = read(figure);
    return typeof value === typeof expected ? (value as Comparable) : null;
  });
  const passes = (value: Comparable | null): boolean =>
    value !== null && COMPARISONS[operator](value, expected);
  const failing = values.filter((value) => !passes(value));
  const sign = operator.startsWith('>') ? 1 : -1;
  const [worst = null] = (failing.length > 0 ? failing : values).sort(
    (a, b) => sign * (Number(a) - Number(b)) || 0,
  );
  return { condition: text, measured: worst, passed: failing.length === 0 };
}
