import { join } from 'node:path';
import { compiledModule } from '../paths.js';
import type { BusAddress } from './bus.js';
import { BUS_VARIABLE } from './harness-protocol.js';
import type { Running } from './launcher.js';
import { tailOfLog, type Child, type ProcessGroup } from './processes.js';

/**
 * Nodes are so alike that V8 would start a full collection in all of them at the same moment: at
 * their first traffic, and again when it thinks them idle. Together that stalls a small machine.
 */
export const NODE_FLAGS = [
  '--initial-old-space-size=32',
  '--no-memory-reducer',
  '--max-semi-space-size=2',
];

export function runningOf(child: Child, logPath: string): Running {
  const signalling = (signal: NodeJS.Signals) => (): Promise<void> => {
    child.signal(signal);
    return Promise.resolve();
  };
  return {
    identity: { pid: child.pid },
    ended: child.ended,
    kill: () => child.kill(),
    pause: signalling('SIGSTOP'),
    resume: signalling('SIGCONT'),
    logTail: () => Promise.resolve(tailOfLog(logPath)),
  };
}

/** What runs a node, on this machine or in a container. */
export function nodeCommand(
  address: BusAddress,
  name: string,
): { program: string; args: string[]; env: NodeJS.ProcessEnv } {
  const args = [...NODE_FLAGS, compiledModule('live/node-main.js'), name];
  return { program: process.execPath, args, env: { [BUS_VARIABLE]: JSON.stringify(address) } };
}

/** Starts a node as a process on this machine. */
export function startNodeProcess(
  processes: ProcessGroup,
  address: BusAddress,
  name: string,
  logsPath: string,
): Running {
  const logPath = join(logsPath, `${name}.log`);
  const { program, args, env } = nodeCommand(address, name);
  return runningOf(processes.spawn(program, args, logPath, env), logPath);
}
