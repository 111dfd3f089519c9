import { closest, distance } from 'fastest-levenshtein';

/** The user's input is at fault. The message is all that they need to see. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** Where in a scenario a value stands. */
export type KeyPath = readonly (string | number)[];

export interface Problem {
  path: KeyPath;
  message: string;
}

/** The likely fix for a word that is not among the known ones, as a sentence. */
export function suggest(word: string, known: readonly string[]): string {
  if (known.length === 0) return 'There is none to choose from.';
  const nearest = closest(word.toLowerCase(), known);
  const isNear = distance(word.toLowerCase(), nearest.toLowerCase()) <= 1 + word.length / 3;
  if (isNear) return `Did you mean "${nearest}"?`;
  return `Use one of: ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', …' : ''}.`;
}
