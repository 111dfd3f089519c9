import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findBrokerBinary } from '../../../testbed/engines/nats/broker-binary.js';
import { LocalBroker } from '../../../testbed/engines/processes/local-broker.js';
import { ProcessGroup } from '../../../testbed/engines/processes/processes.js';

const CLIENT = fileURLToPath(new URL('bare-client.js', import.meta.url));

/** Starts a bare client, and gives the number that it prints first. */
type StartClient = (role: string, ...numbers: number[]) => Promise<number>;

async function withBroker(measure: (start: StartClient) => Promise<number>): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), 'streambed-'));
  const processes = new ProcessGroup();
  const done = new AbortController();
  try {
    const broker = new LocalBroker(await findBrokerBinary(), processes, join(folder, 'broker.log'));
    await broker.start();
    const { host, username } = new URL(broker.url);
    return await measure(async (role, ...numbers) => {
      const args = [CLIENT, role, host, username, ...numbers.map(String)];
      const client = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
      done.signal.addEventListener('abort', () => client.kill('SIGKILL'));
      return Number(String((await once(client.stdout, 'data'))[0]));
    });
  } finally {
    done.abort();
    await processes.close();
    rmSync(folder, { recursive: true });
  }
}

export function bareClientBytes(): Promise<number> {
  return withBroker((start) => start('idle'));
}

/** Publish and subscribe between two processes, with nothing packed or checked. */
export function bareMegabytesPerS(frameBytes: number): Promise<number> {
  return withBroker(async (start) => {
    await start('receive');
    return start('send', frameBytes, 2 ** 30);
  });
}
