import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { compiledModule } from '../../system/paths.js';

const TAIL_BYTES = 4096;
const TAIL_LINES = 10;

export interface Child {
  pid: number | undefined;
  /** Resolves with how it ended, as in "exited with status 1". */
  ended: Promise<string>;
  signal(signal: NodeJS.Signals): void;
  kill(): Promise<void>;
}

export function tailOfLog(path: string): string {
  const file = openSync(path, 'a+');
  try {
    const buffer = Buffer.alloc(TAIL_BYTES);
    const length = readSync(
      file,
      buffer,
      0,
      TAIL_BYTES,
      Math.max(0, fstatSync(file).size - TAIL_BYTES),
    );
    return buffer.toString('utf8', 0, length).trimEnd().split('\n').slice(-TAIL_LINES).join('\n');
  } finally {
    closeSync(file);
  }
}

export function endOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    child.on('error', (error) => resolve(`could not be started (${error.message})`));
    child.on('exit', (status, signal) =>
      resolve(signal ? `was ended by ${signal}` : `exited with status ${status ?? ''}`),
    );
  });
}

/**
 * Processes that end with this one, even if it is killed. They are detached, so that Ctrl-C
 * reaches only this process, which can then collect their measurements.
 */
export class ProcessGroup {
  private readonly children = new Set<Child>();
  private readonly reaper = spawn(
    process.execPath,
    [compiledModule('engines/processes/reaper-main.js')],
    {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
    },
  );
  private readonly reaperEnded = endOf(this.reaper);

  constructor() {
    // Without its reaper the group still cleans up in every case but a kill.
    this.reaper.stdin.on('error', () => undefined);
  }

  spawn(command: string, args: string[], logPath: string, env: NodeJS.ProcessEnv = {}): Child {
    const log = openSync(logPath, 'a');
    const spawned = spawn(command, args, {
      stdio: ['ignore', log, log],
      env: { ...process.env, ...env },
      detached: true,
    });
    closeSync(log);
    const { pid } = spawned;
    const tellReaper = (sign: string): void => {
      if (pid !== undefined) this.reaper.stdin.write(`${sign}${pid}\n`);
    };
    const child: Child = {
      pid,
      ended: endOf(spawned).finally(() => {
        tellReaper('-');
        this.children.delete(child);
      }),
      signal: (signal) => void spawned.kill(signal),
      async kill() {
        spawned.kill('SIGKILL');
        await child.ended;
      },
    };
    tellReaper('+');
    this.children.add(child);
    return child;
  }

  async close(): Promise<void> {
    await Promise.all([...this.children].map((child) => child.kill()));
    this.reaper.stdin.end();
    await this.reaperEnded;
  }
}
