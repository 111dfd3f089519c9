// The build stage of the image: turns a clone or a package into a folder with all that it needs.
// Plain JavaScript, because it may run before anything is installed.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

const [target, bin] = process.argv.slice(2).map((path) => resolve(path));
process.chdir(resolve(import.meta.dirname, '..'));

const run = (program, ...args) => execFileSync(program, args, { stdio: 'inherit' });
const isClone = existsSync('tsconfig.build.json');
const needed = [
  ...Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies),
  // The one dependency that differs by platform.
  `@esbuild/${process.platform}-${process.arch}`,
  ...(isClone ? ['typescript'] : []),
];

// Dependencies that came with the context are used as they are, which needs no network.
if (!needed.every((name) => existsSync(`node_modules/${name}`))) {
  rmSync('node_modules', { recursive: true, force: true });
  const how = isClone ? ['ci', '--include=dev'] : ['install', '--omit=dev'];
  run('npm', ...how, '--ignore-scripts', '--no-audit', '--no-fund');
}
if (isClone) {
  run('node', 'node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json');
  run('node', 'scripts/bundle.js');
}

const { copyPackage } = await import('../dist/testbed/engines/docker/package-copy.js');
await copyPackage(target);

mkdirSync(bin, { recursive: true });
const command = `#!/bin/sh\nexec node ${target}/dist/testbed/cli/exec-main.js "$@"\n`;
writeFileSync(`${bin}/streambed`, command, { mode: 0o755 });
