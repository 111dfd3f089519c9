// The first process in a container of docker/swarm/stack.yaml: `queue`, or `machine [agent options]`.
// It ends with any of its children, and the Swarm then starts the container again.
import { spawn, type ChildProcess } from 'node:child_process';
import { resolve4 } from 'node:dns/promises';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { compiledModule } from '../../system/paths.js';
import { endOf } from '../processes/processes.js';
import { BROKER_PORT, SWARM_BROKER } from './layout.js';

const TOKEN_PATH = SWARM_BROKER.files.tokenFile;
const CONFIG_PATH = '/tmp/nats.conf';
/** The Swarm's name for the addresses of all containers of the service `machine`. */
const MACHINES = 'tasks.machine';
const ROUTE_PORT = 6222;
const LEAF_PORT = 7422;
const JETSTREAM_DOMAIN = 'queue';
const LOOK_EVERY_MS = 1000;
/** A hundred nodes that start at once can be slow to answer. */
const LOGIN_TIMEOUT_S = 30;

const token = readFileSync(TOKEN_PATH, 'utf8').trim();
const serverLogin = { user: 'server', password: token, timeout: LOGIN_TIMEOUT_S };

function serverUrl(host: string, port: number): string {
  return `nats://${serverLogin.user}:${encodeURIComponent(token)}@${host}:${port}`;
}

function machineConfig(peers: string[]): object {
  return {
    port: BROKER_PORT,
    cluster: {
      name: 'streambed',
      port: ROUTE_PORT,
      authorization: serverLogin,
      routes: peers.map((peer) => serverUrl(peer, ROUTE_PORT)),
      // Or a node might move to another machine's server, and a controller be sent into the overlay.
      no_advertise: true,
    },
    leafnodes: { port: LEAF_PORT, authorization: serverLogin },
    default_js_domain: { $G: JETSTREAM_DOMAIN },
  };
}

function queueConfig(): object {
  return {
    host: '127.0.0.1',
    jetstream: { domain: JETSTREAM_DOMAIN, store_dir: '/tmp' },
    leafnodes: { remotes: [{ url: serverUrl(MACHINES, LEAF_PORT) }] },
    // It must soon notice if the machine that it is joined to goes down.
    ping_interval: '5s',
  };
}

/** The server reads JSON as its configuration. */
function writeConfig(config: object): void {
  const authorization = { token, timeout: LOGIN_TIMEOUT_S };
  writeFileSync(CONFIG_PATH, JSON.stringify({ ...config, authorization }, null, 2));
}

function start(name: string, program: string, args: string[]): ChildProcess {
  const child = spawn(program, args, { stdio: 'inherit' });
  void endOf(child).then((how) => {
    console.error(`The ${name} ${how}.`);
    process.exit(1);
  });
  return child;
}

function startServer(config: object): ChildProcess {
  writeConfig(config);
  return start('server', 'nats-server', ['--config', CONFIG_PATH]);
}

async function untilListening(): Promise<void> {
  for (;;) {
    const socket = connect(BROKER_PORT, '127.0.0.1');
    const greeting = await once(socket, 'data').catch(() => undefined);
    socket.destroy();
    if (greeting) return;
    await sleep(LOOK_EVERY_MS / 10);
  }
}

/**
 * Given the name itself, a server would pick one address, and those that start together could form
 * islands. Addresses are only added, since a reload without one would cut a route that is in use.
 */
async function followPeers(server: ChildProcess): Promise<never> {
  const own = Object.values(networkInterfaces()).flatMap((list = []) => list.map((a) => a.address));
  const peers: string[] = [];
  for (;;) {
    const found = await resolve4(MACHINES).catch(() => []);
    const fresh = found.filter((address) => !own.includes(address) && !peers.includes(address));
    if (fresh.length > 0) {
      peers.push(...fresh);
      writeConfig(machineConfig(peers));
      server.kill('SIGHUP');
    }
    await sleep(LOOK_EVERY_MS);
  }
}

async function runMachine(agentOptions: string[]): Promise<void> {
  const server = startServer(machineConfig([]));
  await untilListening();
  const host = process.env.STREAMBED_MACHINE!.replaceAll(/[^\w-]/g, '-').slice(0, 63);
  start('agent', process.execPath, [
    ...[compiledModule('cli/main.js'), 'agent', '--host', host],
    ...['--nats', SWARM_BROKER.url, '--nats-token-file', TOKEN_PATH],
    ...agentOptions,
  ]);
  await followPeers(server);
}

// Whatever else runs in a container ends with its first process.
process.on('SIGTERM', () => process.exit(0));
const [service, ...agentOptions] = process.argv.slice(2);
if (service === 'queue') startServer(queueConfig());
else await runMachine(agentOptions);
