// The official releases of nats-server, which come with a list of their checksums.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Dispatcher } from 'undici';
import { messageOf } from '../../system/run-error.js';

export const RELEASE_VERSION = '2.14.0';
export const RELEASES_PAGE = 'https://github.com/nats-io/nats-server/releases';
const RELEASES_URL = `${RELEASES_PAGE}/download`;
/** Names a mirror with the same layout, for a network that cannot reach GitHub. */
const MIRROR_VARIABLE = 'STREAMBED_NATS_RELEASES';
const CHECKSUMS = 'SHA256SUMS';

/** From Node's names to Go's. */
const TARGETS: Partial<Record<string, string>> = {
  'darwin-arm64': 'darwin-arm64',
  'darwin-x64': 'darwin-amd64',
  'linux-arm64': 'linux-arm64',
  'linux-x64': 'linux-amd64',
};

/** `fetch` itself says only that it failed. */
function rootCauseOf(error: unknown): unknown {
  const { cause } = error as Error;
  return cause === undefined ? error : rootCauseOf(cause);
}

async function download(url: string, signal: AbortSignal): Promise<Buffer> {
  // Node's own `fetch` ignores HTTPS_PROXY, HTTP_PROXY and NO_PROXY.
  const { EnvHttpProxyAgent, fetch } = await import('undici');
  let dispatcher: Dispatcher | undefined;
  try {
    dispatcher = new EnvHttpProxyAgent();
    const response = await fetch(url, { signal, dispatcher });
    if (!response.ok) throw new Error(`status ${response.status}`);
    return Buffer.from(await response.arrayBuffer());
  } catch (error) {
    throw new Error(`${url}: ${messageOf(rootCauseOf(error))}`, { cause: error });
  } finally {
    await dispatcher?.destroy();
  }
}

/** Unpacks the release in an empty folder, and gives the server's path. */
export async function unpackRelease(
  folder: string,
  signal: AbortSignal,
  platform: string,
): Promise<string> {
  const target = TARGETS[platform];
  if (target === undefined) throw new Error(`Streambed fetches none for ${platform}`);
  const releases = (process.env[MIRROR_VARIABLE] ?? RELEASES_URL).replace(/\/+$/, '');
  const name = `nats-server-v${RELEASE_VERSION}-${target}`;
  const archive = `${name}.tar.gz`;
  const checksums = await download(`${releases}/v${RELEASE_VERSION}/${CHECKSUMS}`, signal);
  const [, published] =
    [...checksums.toString().matchAll(/^([\da-f]{64})\s+\*?(\S+)/gim)].find(
      ([, , file]) => file === archive,
    ) ?? [];
  if (published === undefined) throw new Error(`${CHECKSUMS} does not list ${archive}`);
  const bytes = await download(`${releases}/v${RELEASE_VERSION}/${archive}`, signal);
  if (createHash('sha256').update(bytes).digest('hex') !== published.toLowerCase()) {
    throw new Error(`${archive} does not match its published checksum`);
  }
  const member = `${name}/nats-server`;
  await writeFile(join(folder, archive), bytes);
  await promisify(execFile)('tar', ['-xzf', archive, member], { cwd: folder, signal });
  return join(folder, member);
}
