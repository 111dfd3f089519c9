// The nats-server that Debian and its derivatives build. Their apt applies the machine's own
// mirrors and proxy, checks the signatures, and needs no root to download.
import { execFile } from 'node:child_process';
import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf } from '../../system/run-error.js';

const run = promisify(execFile);

/** Leaves the machine's own lists as they are, and runs none of its hooks. */
function privateLists(folder: string): string {
  return `Dir::State::Lists "${join(folder, 'lists')}";
Dir::Cache "${folder}";
Acquire::Retries "0";
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
`;
}

/** apt's errors, without the warnings that come before them. */
function throwCause(error: unknown): never {
  const causes = messageOf(error).match(/(?<=^E: ).*/gm);
  throw causes ? new Error(causes.join(' '), { cause: error }) : error;
}

/** Unpacks the package in an empty folder, and gives the server's path. */
export async function unpackPackage(folder: string, signal: AbortSignal): Promise<string> {
  // apt reads the proxy variables in lower case only.
  const { HTTP_PROXY, HTTPS_PROXY, NO_PROXY } = process.env;
  const env = {
    http_proxy: HTTP_PROXY,
    https_proxy: HTTPS_PROXY,
    no_proxy: NO_PROXY,
    ...process.env,
  };
  const options = { cwd: folder, signal, env };
  const apt = (...args: string[]): Promise<unknown> => run('apt-get', ['-qq', ...args], options);
  try {
    await apt('-o', `Dir::Cache=${folder}`, 'download', 'nats-server');
  } catch {
    // A new machine has no package lists, and an old one has stale ones.
    await mkdir(join(folder, 'lists', 'partial'), { recursive: true });
    await writeFile(join(folder, 'apt.conf'), privateLists(folder));
    // This fails if any source does, which need not be the one with the server.
    await apt('-c', 'apt.conf', 'update').catch(() => undefined);
    await apt('-c', 'apt.conf', 'download', 'nats-server').catch(throwCause);
  }
  const archive = (await readdir(folder)).find((name) => name.endsWith('.deb'));
  if (archive === undefined) throw new Error('it downloaded no package');
  await run('dpkg-deb', ['--extract', archive, 'root'], options);
  return join(folder, 'root', 'usr', 'sbin', 'nats-server');
}
