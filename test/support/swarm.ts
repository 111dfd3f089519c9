import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PACKAGE_ROOT } from '../../testbed/system/paths.js';
import { startCommand } from './hosts.js';

/** The engine lasts until the script's input is closed. */
const HOLD = 'echo "engine $$ $DOCKER_HOST is up"; read line';

/** A machine of its own name, with a Docker engine in a network namespace that reaches nothing. */
async function startMachine(name: string, address: string) {
  const engine = await startCommand(
    [
      ...['unshare', '--uts', 'sh', '-c', `hostname ${name} && exec "$@"`, 'sh'],
      ...[join(PACKAGE_ROOT, 'scripts', 'private-docker.sh'), 'sh', '-c', HOLD],
    ],
    'is up',
  );
  const [, pid, endpoint] = /engine (\d+) (\S+) is up/.exec(engine.output);
  const run = async (command: string[], env = {}) => {
    const options = { env: { ...process.env, DOCKER_HOST: endpoint, ...env }, timeout: 240_000 };
    const inside = ['--target', pid, '--net', ...command];
    return (await promisify(execFile)('nsenter', inside, options)).stdout.trim();
  };
  const docker = (...args: string[]) => run(['docker', ...args]);
  const stop = () => (engine.child.stdin.end(), engine.closed);
  return { address, pid, endpoint, run, docker, stop };
}

/** Two machines, joined by a cable. The first is the manager. */
export async function startSwarm() {
  const machines = await Promise.all([
    startMachine('east', '192.0.2.1'),
    startMachine('west.example', '192.0.2.2'),
  ]);
  const [manager, worker] = machines;
  const ip = (machine, words: string) => machine.run(['ip', ...words.split(' ')]);
  await ip(manager, `link add cable type veth peer name cable netns ${worker.pid}`);
  for (const machine of machines) {
    await ip(machine, `address add ${machine.address}/24 dev cable`);
    await ip(machine, 'link set cable up');
  }
  // The long heartbeat keeps a busy machine from being taken for a dead one.
  await manager.docker(
    'swarm',
    'init',
    '--advertise-addr',
    manager.address,
    '--dispatcher-heartbeat',
    '30s',
  );
  const token = await manager.docker('swarm', 'join-token', '--quiet', 'worker');
  await worker.docker('swarm', 'join', '--token', token, `${manager.address}:2377`);
  return machines;
}
