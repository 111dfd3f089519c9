// Joins the modules that a node's process loads into a few files, which takes a quarter off
// its start. Plain JavaScript, because the image's build stage runs it too.
import { rmSync } from 'node:fs';
import { buildSync } from 'esbuild';

const outdir = 'dist/testbed/node-bundle';

rmSync(outdir, { recursive: true, force: true });
buildSync({
  entryPoints: ['dist/testbed/live/node-main.js'],
  outdir,
  bundle: true,
  // Each role stays a file of its own, which only its nodes load.
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  logLevel: 'warning',
});
