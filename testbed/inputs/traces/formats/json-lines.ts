import { isContainer } from '../../../../topology/container.js';
import { valueAt } from '../../../../topology/expectations.js';
import { InputError } from '../../../../topology/input-error.js';
import { LineSplitter } from '../line-splitter.js';
import { MAX_FIELDS } from '../row.js';
import { areTypical, type TextFormat } from './text-format.js';

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

/** Long numbers are read as text, since 64-bit ids would collapse as doubles. */
function parseObject(line: string): Record<string, unknown> | undefined {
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

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

/** One object on each line. A nested value's column is called as in `request.uri`. */
export const jsonLines: TextFormat = {
  name: 'jsonl',
  recognises: (lines) =>
    areTypical(lines, /^\{\s*"/) || /^\s*(\[\s*)?\{\s*"/.test(lines.slice(0, 5).join('')),
  layoutOf(lines) {
    const objects = lines.flatMap((line) => parseObject(line.trim()) ?? []);
    if (objects.length === 0 || /^\s*\[/.test(lines[0]!)) {
      throw new InputError(
        "JSON Lines has one whole object on each line. jq -c '.[]' converts a list.",
      );
    }
    const found = objects.flatMap((object) => pathsIn(object));
    const paths = [...new Map(found.map((path) => [path.join('.'), path])).values()].slice(
      0,
      MAX_FIELDS,
    );
    return {
      names: paths.map((path) => path.join('.')),
      headerLines: 0,
      splitterFor(wanted) {
        const read = (line: string): (string | undefined)[] | string => {
          const object = parseObject(line);
          if (!object) return 'it is not a JSON object';
          const values: (string | undefined)[] = [];
          for (const column of wanted) values[column] = textOf(valueAt(object, paths[column]!));
          return values;
        };
        return new LineSplitter(read, wanted, 'utf8');
      },
    };
  },
};
