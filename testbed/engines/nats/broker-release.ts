// The official releases of nats-server, which come with a list of their checksums.
import { createHash } from 'node:crypto';
import { messageOf } from '../../system/run-error.js';

const RELEASES_URL = 'https://github.com/nats-io/nats-server/releases/download';
/** Names a mirror with the same layout, for a network that cannot reach GitHub. */
const MIRROR_VARIABLE = 'STREAMBED_NATS_RELEASES';
const CHECKSUMS = 'SHA256SUMS';

/** From Node's names to Go's. */
export const RELEASE_TARGETS: Partial<Record<string, string>> = {
  'darwin-arm64': 'darwin-arm64',
  'darwin-x64': 'darwin-amd64',
  'linux-arm64': 'linux-arm64',
  'linux-x64': 'linux-amd64',
};

/** A checked `.tar.gz`, and where in it the server is. */
export interface BrokerArchive {
  bytes: Uint8Array;
  member: string;
}

async function download(url: string, signal: AbortSignal): Promise<Buffer> {
  try {
    const response = await fetch(url, { signal });
    if (!response.ok) throw new Error(`status ${response.status}`);
    return Buffer.from(await response.arrayBuffer());
  } catch (error) {
    // `fetch` itself says only that it failed.
    throw new Error(`${url}: ${messageOf((error as Error).cause ?? error)}`, { cause: error });
  }
}

export async function downloadRelease(
  version: string,
  target: string,
  signal: AbortSignal,
): Promise<BrokerArchive> {
  const releases = (process.env[MIRROR_VARIABLE] ?? RELEASES_URL).replace(/\/+$/, '');
  const name = `nats-server-v${version}-${target}`;
  const archive = `${name}.tar.gz`;
  const checksums = await download(`${releases}/v${version}/${CHECKSUMS}`, signal);
  const [, published] =
    [...checksums.toString().matchAll(/^([\da-f]{64})\s+\*?(\S+)/gim)].find(
      ([, , file]) => file === archive,
    ) ?? [];
  if (published === undefined) throw new Error(`${CHECKSUMS} does not list ${archive}`);
  const bytes = await download(`${releases}/v${version}/${archive}`, signal);
  if (createHash('sha256').update(bytes).digest('hex') !== published.toLowerCase()) {
    throw new Error(`${archive} does not match its published checksum`);
  }
  return { bytes, member: `${name}/nats-server` };
}
