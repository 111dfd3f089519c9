import { LineSplitter } from '../line-splitter.js';
import type { LineLog } from '../vendors.js';
import { areTypical, type TextFormat } from './text-format.js';

/** A log whose lines a regular expression takes apart. */
export function lineFormat({ format, name, entry, timeUnit }: LineLog): TextFormat {
  const names = [...entry.source.matchAll(/\(\?<(\w+)>/g)].map(([, group]) => group!);
  const fields = Object.fromEntries(
    names.map((group) => [group === 'url' || group === 'path' ? 'id' : group, [group]]),
  );
  const read = (line: string): (string | undefined)[] | string => {
    const groups = entry.exec(line)?.groups;
    return groups ? names.map((group) => groups[group]) : `it is not in the ${format} format`;
  };
  return {
    name: format,
    recognises: (lines) => areTypical(lines, entry),
    layoutOf: () => ({
      names,
      vendor: { name, marks: [], fields, timeUnit },
      isFixed: true,
      sample: [],
      headerLines: 0,
      splitterFor: (wanted) => new LineSplitter(read, wanted, 'latin1'),
    }),
  };
}
