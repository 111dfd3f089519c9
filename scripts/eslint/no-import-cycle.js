// An ESLint rule against circles of imports. Those of eslint-plugin-import pass over type imports.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** The project's own files that a text imports, in any way, each with its place in the text. */
function importsOf(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({
      target: resolve(dirname(file), fileName).replace(/\.js$/, '.ts'),
      pos,
    }))
    .filter(({ target }) => existsSync(target));
}

/** By file, with the text that they were read from, since an editor keeps this process alive. */
const known = new Map();

function targetsOf(file) {
  const text = readFileSync(file, 'utf8');
  if (known.get(file)?.text !== text) {
    known.set(file, { text, targets: importsOf(file, text).map(({ target }) => target) });
  }
  return known.get(file).targets;
}

function pathBetween(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of targetsOf(from)) {
    const rest = pathBetween(next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export const noImportCycle = {
  meta: { type: 'problem', schema: [] },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const seen = new Set();
      for (const { target, pos } of importsOf(filename, sourceCode.text)) {
        const files = pathBetween(target, filename, seen)?.map((file) => relative(cwd, file));
        if (!files) continue;
        const message = `This import closes a circle: ${files.join(' → ')}.`;
        context.report({ loc: sourceCode.getLocFromIndex(pos), message });
      }
    },
  }),
};
