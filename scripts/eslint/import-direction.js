// An ESLint rule that keeps imports between the entries of one folder pointing one way.
import { dirname, relative, resolve, sep } from 'node:path';

/** Each option is a folder with its entries in layers, lowest first. */
export const importDirection = {
  meta: { type: 'problem', schema: false },
  create(context) {
    const { filename, cwd, options } = context;
    function check({ source }) {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const target = resolve(dirname(filename), source.value);
      for (const { folder, layers } of options) {
        const [from, to] = [filename, target].map((file) =>
          relative(resolve(cwd, folder), file)
            .split(sep)[0]
            .replace(/\.[jt]s$/, ''),
        );
        if (from === '..' || to === '..' || from === to) continue;
        const [fromLayer, toLayer] = [from, to].map((entry) =>
          layers.findIndex((layer) => layer.includes(entry)),
        );
        if (toLayer >= 0 && toLayer < fromLayer) continue;
        const order = layers.map((layer) => layer.join(', ')).join(' < ');
        const message = `${from} may not import ${to}. Imports in ${folder} point down this order: ${order}.`;
        context.report({ node: source, message });
      }
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
