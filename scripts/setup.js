// Installs the locked dependencies if they are missing or stale, then builds.
// Plain JavaScript, because it runs before any compiler is installed.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isStale = modifiedMs('node_modules/.package-lock.json') < modifiedMs('package-lock.json');

if (isStale) execSync('npm ci --ignore-scripts --include=dev', { stdio: 'inherit' });
execSync('npm run -s build', { stdio: 'inherit' });
