// The release against which speed is measured, built from the repository's history.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const BASELINE = 'f1c84bc';

/** The path of its command. It is built once, with today's dependencies. */
export function baselineCommand(): string {
  const folder = resolve('build', BASELINE);
  const command = join(folder, 'dist/testbed/cli/main.js');
  if (existsSync(command)) return command;
  mkdirSync(folder, { recursive: true });
  const archive = execFileSync('git', ['archive', BASELINE], { maxBuffer: Infinity });
  execFileSync('tar', ['-x', '-C', folder], { input: archive });
  if (!existsSync(join(folder, 'node_modules')))
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  execFileSync('npm', ['run', '-s', 'build'], { cwd: folder, stdio: 'inherit' });
  return command;
}
