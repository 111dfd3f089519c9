// The user's own words for what a sweep's plots name.
import { InputError } from '../../../topology/input-error.js';
import type { Variation } from './variation.js';

/** By a variation's name, a figure's path, or `name=value` for one value of a variation. */
export type Labels = ReadonlyMap<string, string>;

/** A label in place of a title, with the title's unit unless it has brackets of its own. */
export function relabelled(title: string, label: string | undefined): string {
  const [unit = ''] = / \([^()]*\)$/.exec(title) ?? [];
  return label === undefined ? title : label + (/[([]/.test(label) ? '' : unit);
}

/** What may be written before a label's `=`, with the key of each. */
function spellingsOf(variations: Variation[]): [spelling: string, key: string][] {
  return variations.flatMap(({ name, paths, values }) => [
    ...[name, ...paths].map((path): [string, string] => [path, name]),
    ...values.flatMap((value) =>
      ['', ...[name, ...paths].map((path) => `${path}=`)].map((path): [string, string] => [
        path + value,
        `${name}=${value}`,
      ]),
    ),
  ]);
}

/** `figures` are those asked for by name. Any below `totals` may be labelled too. */
export function parseLabels(texts: string[], variations: Variation[], figures: string[]): Labels {
  const spellings = spellingsOf(variations);
  const labels = new Map<string, string>();
  for (const text of texts) {
    const [subject = ''] = text.split('=');
    const isFigure = figures.includes(subject) || subject.startsWith('totals.');
    const matches = [...spellings, ...(isFigure ? [[subject, subject] as const] : [])].filter(
      ([spelling]) => text.startsWith(`${spelling}=`) && text.length > spelling.length + 1,
    );
    if (matches.length === 0) {
      throw new InputError(
        `--label ${text}: Write name=text, where the name is a figure, or a path or a value of a --vary.`,
      );
    }
    const length = Math.max(...matches.map(([spelling]) => spelling.length));
    for (const [spelling, key] of matches) {
      if (spelling.length === length) labels.set(key, text.slice(length + 1));
    }
  }
  return labels;
}
