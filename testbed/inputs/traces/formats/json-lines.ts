import { isContainer } from '../../../../topology/container.js';
import { valueAt } from '../../../../topology/expectations.js';
import { InputError } from '../../../../topology/input-error.js';
import { plainName } from '../fields.js';
import { LineSplitter } from '../line-splitter.js';
import { MAX_FIELDS } from '../row.js';
import { vendorOf, type Vendor } from '../vendors.js';
import { SYSLOG_PREFIX, areTypical, type TextFormat } from './text-format.js';

const ENTRY = new RegExp(`${SYSLOG_PREFIX.source}\\{\\s*"`);
const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

/** Long numbers are read as text, since 64-bit ids would collapse as doubles. */
function parseObject(entry: string): Record<string, unknown> | undefined {
  const line = entry.startsWith('{') ? entry : entry.replace(SYSLOG_PREFIX, '');
  const exact = /\d{16}/.test(line)
    ? line.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token))
    : line;
  try {
    const value: unknown = JSON.parse(exact);
    return isContainer(value) && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function pathsIn(value: unknown, path: string[] = []): string[][] {
  if (!isContainer(value) || path.length === 4) return [path];
  if (Array.isArray(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) => pathsIn(inner, [...path, key]));
}

/** A vendor may leave out a field that is blank, so the first rows need not show these. */
function rarePaths(vendor: Vendor | undefined): string[][] {
  const {
    query = [],
    contentRange = [],
    range = [],
    rangeStart = [],
    rangeEnd = [],
  } = vendor?.fields ?? {};
  const internal = Object.keys(vendor?.internal ?? {}).map((name) => [name]);
  return [query, contentRange, range, rangeStart, rangeEnd, ...internal].flatMap(([name]) =>
    name ? [name.split('.')] : [],
  );
}

/** Caddy writes a header as a list of its values. */
function textOf(value: unknown): string | undefined {
  if (Array.isArray(value)) return textOf(value[0]);
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? String(value)
    : undefined;
}

/** One object on each line. A nested value's column is called as in `request.uri`. */
export const jsonLines: TextFormat = {
  name: 'jsonl',
  recognises: (lines) =>
    areTypical(lines, ENTRY) || /^\s*(\[\s*)?\{\s*"/.test(lines.slice(0, 5).join('')),
  layoutOf(lines) {
    const objects = lines.flatMap((line) => parseObject(line.trim()) ?? []);
    if (objects.length === 0 || /^\s*\[/.test(lines[0]!)) {
      throw new InputError(
        "JSON Lines has one whole object on each line. jq -c '.[]' converts a list.",
      );
    }
    const found = objects.flatMap((object) => pathsIn(object));
    const byName = new Map(found.map((path) => [path.join('.'), path]));
    const vendor = vendorOf([...byName.keys()]);
    for (const path of rarePaths(vendor)) {
      const name = path.join('.');
      const isThere = [...byName.keys()].some((other) => plainName(other) === plainName(name));
      if (!isThere) byName.set(name, path);
    }
    const paths = [...byName.values()].slice(0, MAX_FIELDS);
    return {
      names: paths.map((path) => path.join('.')),
      vendor,
      sample: objects.map((object) => paths.map((path) => textOf(valueAt(object, path)) ?? '')),
      headerLines: 0,
      splitterFor(used) {
        const read = (line: string): (string | undefined)[] | string => {
          const object = parseObject(line);
          if (!object) return 'it is not a JSON object';
          const values: (string | undefined)[] = [];
          for (const column of used) values[column] = textOf(valueAt(object, paths[column]!));
          return values;
        };
        return new LineSplitter(read, used, 'utf8');
      },
    };
  },
};
