// Installs the locked dependencies if they are missing or stale, then builds.
// Plain JavaScript, because it runs before any compiler is installed.
import { execSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';

const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// `prepare` also ends an install, which must not set off another.
const needsInstall =
  process.env.npm_lifecycle_event === 'prepare'
    ? !existsSync('node_modules/typescript')
    : modifiedMs('node_modules/.package-lock.json') < modifiedMs('package-lock.json');

// The standard output is left to the caller: `npm pack` prints the name of its file there.
const options = { stdio: ['inherit', process.stderr, 'inherit'] };
if (needsInstall) {
  console.error('Installing the dependencies. This is needed once, and can take a minute.');
  execSync('npm ci --ignore-scripts --include=dev --no-dry-run', options);
}
console.error('Building Streambed.');
execSync('npm run -s build', options);
