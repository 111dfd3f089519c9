// Joins what the command, a node or a reader's thread loads into a few files, which halves its start.
// Also writes out the command's help. Plain JavaScript, because the image's build stage runs it too.
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const FOLDER = 'dist/testbed/bundles';
const ENTRY_POINTS = {
  cli: 'dist/testbed/cli/run-command.js',
  node: 'dist/testbed/engines/node/node-main.js',
  reader: 'dist/testbed/inputs/traces/reader-main.js',
};
/** The libraries are CommonJS, and ask for Node's own modules with `require`. */
const PREAMBLE =
  "const require = process.getBuiltinModule('module').createRequire(import.meta.url);";

/** Gives the files that went in. */
function bundle(name, entryPoint) {
  const { metafile } = buildSync({
    entryPoints: [entryPoint],
    outdir: `${FOLDER}/${name}`,
    bundle: true,
    // Each role stays a file of its own, which only its nodes load.
    splitting: true,
    // These find binary files beside their own, or are large and seldom needed.
    external: ['esbuild', 'highs', 'dockerode', 'undici'],
    banner: { js: PREAMBLE },
    platform: 'node',
    format: 'esm',
    metafile: true,
    logLevel: 'warning',
  });
  return Object.keys(metafile.inputs);
}

function noticeOf(library) {
  const { name, version, license } = JSON.parse(readFileSync(`${library}/package.json`, 'utf8'));
  const texts = readdirSync(library)
    .filter((file) => /^(licen[cs]e|notice)/i.test(file))
    .map((file) => readFileSync(`${library}/${file}`, 'utf8').trim());
  return [`# ${name} ${version} (${license})`, ...texts, ''].join('\n\n');
}

rmSync(FOLDER, { recursive: true, force: true });
const inputs = Object.entries(ENTRY_POINTS).flatMap((entry) => bundle(...entry));
const libraries = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
writeFileSync(`${FOLDER}/LICENSES.txt`, [...new Set(libraries)].sort().map(noticeOf).join(''));

const { createProgram } = await import('../dist/testbed/cli/program.js');
const program = (await createProgram()).configureHelp({ helpWidth: 80 });
writeFileSync('dist/testbed/cli/help.txt', program.helpInformation());
