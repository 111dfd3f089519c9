import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { BROKER } from '../../../topology/scenario.js';
import { BROKER_CONFIG_PATH } from '../processes/local-broker.js';
import { FOLDER_VARIABLE, removeOwnFolder } from '../processes/own-folder.js';
import { nodeCommand } from '../processes/process-launcher.js';
import { endOf, signalGroup } from '../processes/processes.js';
import { BROKER_PORT, READY_PATH, TOKEN_VARIABLE, projectBus } from './layout.js';

const READY_LINE = /"msg":"ready"|Server is ready/;

function commandOf(name: string): ReturnType<typeof nodeCommand> {
  if (name !== BROKER) return nodeCommand(projectBus(), name);
  return {
    program: 'nats-server',
    args: ['--config', BROKER_CONFIG_PATH, '--addr', '0.0.0.0', '--port', String(BROKER_PORT)],
    // The server reads the variable as a piece of its configuration.
    env: { [TOKEN_VARIABLE]: JSON.stringify(process.env[TOKEN_VARIABLE]) },
  };
}

/** One life of a container's node or broker, with all that it starts. */
export class KeptProcess {
  /** Resolves once all its output has been read. */
  readonly ended: Promise<{ how: string; status: number }>;
  wasKilled = false;
  private readonly pid: number | undefined;
  private readonly folder = join(tmpdir(), `streambed-${randomUUID()}`);

  constructor(name: string, moreEnv: NodeJS.ProcessEnv, wrote: (output: string) => void) {
    const { program, args, env } = commandOf(name);
    const child = spawn(program, args, {
      stdio: ['ignore', 'pipe', 'pipe'],
      env: { ...process.env, ...env, ...moreEnv, [FOLDER_VARIABLE]: this.folder },
      detached: true,
    });
    this.pid = child.pid;
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (output: string) => {
        process.stdout.write(output);
        wrote(output);
        if (READY_LINE.test(output)) writeFileSync(READY_PATH, '');
      });
    }
    const closed = once(child, 'close').catch(() => undefined);
    this.ended = Promise.all([endOf(child), closed]).then(([how]) => ({
      how,
      status: child.signalCode ? 128 + constants.signals[child.signalCode] : (child.exitCode ?? 1),
    }));
  }

  signal(signal: NodeJS.Signals): void {
    if (this.pid !== undefined) signalGroup(this.pid, signal);
  }

  async kill(): Promise<void> {
    this.wasKilled = true;
    this.signal('SIGKILL');
    await this.ended;
    rmSync(READY_PATH, { force: true });
    await removeOwnFolder(this.folder);
  }
}
