import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../testbed/system/paths.js';

export const PAGES = [
  'README.md',
  ...readdirSync(join(PACKAGE_ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];

export const textOf = (page: string) => readFileSync(join(PACKAGE_ROOT, page), 'utf8');

/** The fenced blocks of one language. */
export const segmentsOf = (page: string, language: string) =>
  [...textOf(page).matchAll(/^```(\w*)\n([^]*?)^```/gm)]
    .filter((index) => index[1] === language)
    .map((index) => index[2]);

/** The arguments of each `streambed` command in a page's shell blocks. */
export function commandsOf(page: string) {
  const lines = segmentsOf(page, 'sh').join('').replaceAll('\\\n', ' ');
  return [...lines.matchAll(/(?:^|\| )streambed ([^#|>\n]*)/gm)].map(([, words]) =>
    words.match(/'[^']*'|\S+/g).map((word) => word.replace(/^'|'$/g, '')),
  );
}
