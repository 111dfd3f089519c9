import { spawn, type SpawnOptions } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { compiledModule } from '../../testbed/system/paths.js';

/** Starts the compiled command. It is killed if it outlives the test. */
export function startCli(args: string[], options: SpawnOptions = {}) {
  const child = spawn(process.execPath, [compiledModule('cli/main.js'), ...args], options);
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  const done = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on('close', (status) => resolve({ status, ...output })),
  );
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, output, done };
}

export const cli = (args: string[], options?: SpawnOptions) => startCli(args, options).done;

/** Waits for something that must come, and gives its value. */
export async function eventually<Value>(look: () => Value | Promise<Value>, timeoutMs = 60_000) {
  const deadlineMs = Date.now() + timeoutMs;
  for (;;) {
    const value = await look();
    if (value) return value;
    if (Date.now() > deadlineMs) throw new Error(`Still not true: ${look}`);
    await sleep(50);
  }
}
