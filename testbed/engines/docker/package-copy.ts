// This package with its dependencies as one folder, wherever a package manager has put them.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { chmod, copyFile, mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT } from '../../system/paths.js';

const BUILD_FILES = ['package.json', 'docker/Dockerfile', 'docker/assemble.js'];
const UNUSED_FOLDERS = ['docs', 'docker'];
const UNUSED_FILE = /\.([cm]?ts|map|tsbuildinfo)$/;

interface Manifest {
  version: string;
  files?: string[];
  dependencies?: object;
  optionalDependencies?: object;
}

interface Placed {
  source: string;
  /** Below the copy's root. */
  target: string;
  /** The `node_modules` folders that it sees, nearest first. Each maps names to sources. */
  scopes: Map<string, string>[];
}

function manifestOf(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
}

/** Undefined for an optional dependency that is not installed. */
function findInstalled(name: string, from: string): string | undefined {
  const folder = join(from, 'node_modules', name);
  if (existsSync(join(folder, 'package.json'))) return realpathSync(folder);
  return dirname(from) === from ? undefined : findInstalled(name, dirname(from));
}

/** Each goes to the top, unless another version would hide it; then below the one that needs it. */
function placeDependencies(root: string): Placed[] {
  const top = new Map<string, string>();
  const placed: Placed[] = [{ source: root, target: '', scopes: [top] }];
  for (const { source, target, scopes } of placed) {
    const { dependencies, optionalDependencies } = manifestOf(source);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
      const found = name.startsWith('@types/') ? undefined : findInstalled(name, source);
      const visible = scopes.find((scope) => scope.has(name))?.get(name);
      if (found === undefined || found === visible) continue;
      const [above, outer] = visible === undefined ? ['', [top]] : [target, scopes];
      outer[0]!.set(name, found);
      const own = new Map<string, string>();
      placed.push({
        source: found,
        target: join(above, 'node_modules', name),
        scopes: [own, ...outer],
      });
    }
  }
  return placed.slice(1);
}

function filesBelow(root: string, path: string): string[] {
  const stats = statSync(join(root, path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats && !UNUSED_FILE.test(path) ? [path] : [];
  return readdirSync(join(root, path))
    .filter((name) => name !== 'node_modules')
    .sort()
    .flatMap((name) => filesBelow(root, join(path, name)));
}

/** What the package publishes. A pattern stands for the folder that it begins with. */
function ownFiles(root: string): string[] {
  const published = (manifestOf(root).files ?? [])
    .filter((entry) => !entry.startsWith('!') && !UNUSED_FOLDERS.includes(entry))
    .map((entry) => entry.replace(/\/[^/]*\*.*$/, ''));
  return [...BUILD_FILES, ...published].flatMap((entry) => filesBelow(root, entry));
}

/** Changes whenever a copy would. */
export function packageDigest(root = PACKAGE_ROOT): string {
  const hash = createHash('sha256');
  for (const file of ownFiles(root)) hash.update(file).update(readFileSync(join(root, file)));
  for (const { source, target } of placeDependencies(root)) {
    hash.update(`${target}@${manifestOf(source).version}`);
  }
  return hash.digest('hex');
}

/** The copies can be read by anyone, since containers run as a user of their own. */
async function copyFiles(from: string, to: string, files: string[]): Promise<void> {
  for (const folder of new Set(files.map((file) => dirname(join(to, file))))) {
    await mkdir(folder, { recursive: true });
  }
  await Promise.all(
    files.map(async (file) => {
      const [source, target] = [join(from, file), join(to, file)];
      await copyFile(source, target);
      await chmod(target, statSync(source).mode & 0o100 ? 0o755 : 0o644);
    }),
  );
}

export async function copyPackage(folder: string, root = PACKAGE_ROOT): Promise<void> {
  await copyFiles(root, folder, ownFiles(root));
  for (const { source, target } of placeDependencies(root)) {
    await copyFiles(source, join(folder, target), filesBelow(source, ''));
  }
}
