import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { findBrokerBinary } from '../../testbed/engines/nats/broker-binary.js';
import { compiledModule } from '../../testbed/system/paths.js';
import { eventually } from './cli.js';
import { scratchFolder } from './scenarios.js';

export const STREAMBED = [process.execPath, compiledModule('cli/main.js')];

/** Starts a command that is ended with the test, and waits until it has written `readyText`. */
export async function startCommand([program, ...args]: string[], readyText: string) {
  const child = spawn(program, args, { detached: true });
  const closed = once(child, 'close');
  const command = { child, closed, output: '' };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => (command.output += chunk));
  }
  const isRunning = () => (child.exitCode ?? child.signalCode) === null;
  onTestFinished(async () => {
    if (isRunning()) process.kill(-child.pid, 'SIGTERM');
    await closed;
  });
  await eventually(() => command.output.includes(readyText) || !isRunning());
  expect(command.output).toContain(readyText);
  return command;
}

/** `inside` is a command that runs another, as in a network namespace. */
export async function startServer(config = '', inside: string[] = []) {
  const path = join(scratchFolder(), 'nats.conf');
  writeFileSync(path, `listen: "127.0.0.1:-1"\n${config}`);
  const command = [...inside, await findBrokerBinary(), '--config', path];
  const server = await startCommand(command, 'Server is ready');
  const port = Number(/client connections on [\d.]+:(\d+)/.exec(server.output)[1]);
  return Object.assign(server, { port, url: `nats://127.0.0.1:${port}` });
}

export const startAgent = (host: string, options: string[], inside: string[] = []) =>
  startCommand([...inside, ...STREAMBED, 'agent', '--host', host, ...options], 'is ready');
