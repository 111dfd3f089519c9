import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { cacheFolder } from '../../system/paths.js';
import { findExecutable, installCommand, isExecutable } from '../../system/programs.js';
import { RunError, messageOf } from '../../system/run-error.js';
import { unpackPackage } from './broker-package.js';
import { RELEASES_PAGE, unpackRelease } from './broker-release.js';

const FETCH_TIMEOUT_MS = 120_000;

/** Puts a server somewhere in an empty folder, and gives its path. */
type Source = (folder: string, signal: AbortSignal) => Promise<string>;

/** The binary appears at `path` whole or not at all, so runs may fetch side by side. */
async function install(path: string, source: Source, interruption?: AbortSignal): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const scratch = await mkdtemp(`${path}-download-`);
  const deadline = AbortSignal.timeout(FETCH_TIMEOUT_MS);
  const signal = interruption ? AbortSignal.any([interruption, deadline]) : deadline;
  try {
    await rename(await source(scratch, signal), path);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Tries the distribution's package, and then the official release. `platform` is as in `linux-x64`. */
export async function fetchBroker(
  platform: string,
  path: string,
  interruption?: AbortSignal,
): Promise<void> {
  const sources: Record<string, Source> = {
    ...(platform.startsWith('linux') && findExecutable('apt-get') && { apt: unpackPackage }),
    'The official release': (folder, signal) => unpackRelease(folder, signal, platform),
  };
  let failures = '';
  for (const [name, source] of Object.entries(sources)) {
    try {
      await install(path, source, interruption);
      return;
    } catch (error) {
      interruption?.throwIfAborted();
      failures += `\n  ${name}: ${messageOf(error).split('\n').slice(0, 3).join(' ').trim()}`;
    }
  }
  const command = installCommand('nats-server');
  throw new RunError(
    `No nats-server is installed, and fetching one failed:${failures}\n` +
      (command ? `Install one with:  ${command}\nOr put` : 'Put') +
      ` one from ${RELEASES_PAGE} on your PATH.\n` +
      'Or use a running one with --nats URL, or none with --engine sim.',
  );
}

/** An installed `nats-server`, or else one that is fetched once. `fetching` is called before that. */
export async function findBrokerBinary(
  signal?: AbortSignal,
  fetching?: () => void,
): Promise<string> {
  // Debian installs it in sbin, which is seldom on a user's PATH.
  const installed = findExecutable('nats-server', ['/usr/sbin', '/usr/local/sbin']);
  if (installed !== undefined) return installed;
  const path = join(cacheFolder(), 'nats-server');
  if (isExecutable(path)) return path;
  fetching?.();
  await fetchBroker(`${process.platform}-${process.arch}`, path, signal);
  return path;
}
