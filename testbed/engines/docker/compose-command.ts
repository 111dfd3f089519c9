import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { RunError } from '../../system/run-error.js';
import { endOf } from '../processes/processes.js';

const FORMS = [['docker', 'compose'], ['docker-compose']] as const;
const LINES_SHOWN = 15;

interface Invocation {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  signal?: AbortSignal;
}

/** Gives the end of a command's output if it fails. It is detached, so Ctrl-C does not reach it. */
async function failureOf(
  [program, ...args]: readonly [string, ...string[]],
  { cwd, env, signal }: Invocation = {},
): Promise<string | undefined> {
  signal?.throwIfAborted();
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => (output += text));
  }
  // The whole group, since Compose leaves a build to a process of its own.
  const stop = (): void => {
    if (child.pid !== undefined && child.exitCode === null) process.kill(-child.pid, 'SIGTERM');
  };
  signal?.addEventListener('abort', stop);
  const [how] = await Promise.all([endOf(child), once(child, 'close').catch(() => undefined)]);
  signal?.removeEventListener('abort', stop);
  if (child.exitCode === 0) return undefined;
  const lines = output.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  return lines.slice(-LINES_SHOWN).join('\n') || `It ${how}.`;
}

/** Runs Compose. If that fails, it throws `failure` with the end of the output. */
export type Compose = (args: string[], failure: string, invocation: Invocation) => Promise<void>;

/** `docker compose` where it is installed, and otherwise `docker-compose`. */
export async function findCompose(): Promise<Compose> {
  for (const form of FORMS) {
    if ((await failureOf([...form, 'version', '--short'])) !== undefined) continue;
    return async (args, failure, invocation) => {
      const output = await failureOf([...form, ...args], invocation);
      if (output !== undefined) throw new RunError(`${failure} The output ends:\n${output}`);
    };
  }
  throw new RunError(
    'Docker Compose is not installed: neither "docker compose" nor "docker-compose" runs.',
  );
}
