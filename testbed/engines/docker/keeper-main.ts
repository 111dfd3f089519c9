// The first process in the container of a node or the broker: `node keeper-main.js <name> [port]`.
// Where the project has a controller, it holds a connection to it. That carries the log and tells
// of a crash without the Docker socket, and its end, however the controller ends, stops the container.
import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { constants, hostname } from 'node:os';
import { pipeline, type Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { BROKER } from '../../../topology/scenario.js';
import { BROKER_CONFIG_PATH } from '../processes/local-broker.js';
import { nodeCommand } from '../processes/process-launcher.js';
import { endOf } from '../processes/processes.js';
import {
  BROKER_PORT,
  CONTROLLER_VARIABLE,
  LIFELINE_PORT,
  READY_PATH,
  TOKEN_VARIABLE,
  projectBus,
  type LifelineMessage,
} from './layout.js';

const CONNECT_EVERY_MS = 250;
const PATIENCE_MS = 300_000;
const READY_LINE = /"msg":"ready"|Server is ready/;

async function reach(controller: string): Promise<Socket> {
  while (performance.now() < PATIENCE_MS) {
    const socket = connect(LIFELINE_PORT, controller);
    if (await once(socket, 'connect').catch(() => false)) return socket;
    await sleep(CONNECT_EVERY_MS);
  }
  console.error(`The service "${controller}" did not come up. Start the whole project.`);
  return process.exit(1);
}

function start(name: string): ChildProcessByStdio<null, Readable, Readable> {
  const listen = ['--addr', '0.0.0.0', '--port', String(BROKER_PORT)];
  const { program, args, env } =
    name === BROKER
      ? {
          program: 'nats-server',
          args: ['--config', BROKER_CONFIG_PATH, ...listen],
          // The server reads the variable as a piece of its configuration.
          env: { [TOKEN_VARIABLE]: JSON.stringify(process.env[TOKEN_VARIABLE]) },
        }
      : nodeCommand(projectBus(), name);
  return spawn(program, args, {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, ...env },
  });
}

/** A gateway listens on loopback only, and a published port arrives at the container's address. */
function forward(port: number): void {
  createServer({ noDelay: true }, (player) => {
    pipeline(player, connect({ port, host: '127.0.0.1', noDelay: true }), player, () => undefined);
  }).listen(port, hostname());
}

// Whatever else runs in a container ends with its first process.
const stop = (): never => process.exit(0);
process.on('SIGTERM', stop).on('SIGINT', stop);

const name = process.argv[2]!;
const controller = process.env[CONTROLLER_VARIABLE];
const lifeline = controller === undefined ? undefined : await reach(controller);
lifeline?.on('error', stop).on('close', stop).resume();

function tell(message: LifelineMessage): Promise<unknown> {
  return new Promise((sent) =>
    lifeline ? lifeline.write(`${JSON.stringify(message)}\n`, sent) : sent(undefined),
  );
}

void tell({ hello: { name, container: hostname() } });
if (process.argv[3] !== undefined) forward(Number(process.argv[3]));
const child = start(name);
for (const stream of [child.stdout, child.stderr]) {
  stream.setEncoding('utf8').on('data', (output: string) => {
    process.stdout.write(output);
    void tell({ output });
    if (READY_LINE.test(output)) writeFileSync(READY_PATH, '');
  });
}
const [ended] = await Promise.all([endOf(child), once(child, 'close').catch(() => undefined)]);
await tell({ ended });
process.exit(child.signalCode ? 128 + constants.signals[child.signalCode] : (child.exitCode ?? 1));
