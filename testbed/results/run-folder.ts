import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { InputError } from '../../topology/input-error.js';
import { reasonOf } from '../system/text.js';
import { makeFolder, writing } from '../system/writing.js';
import type { Result } from './result.js';

export const DEFAULT_RUNS_FOLDER = 'runs';

/** Any text as a safe part of a file name. */
export function slugOf(name: string): string {
  return (
    name
      .replace(/[^\p{L}\p{N}_]+/gu, '-')
      .slice(0, 48)
      .replace(/^-|-$/g, '') || 'run'
  );
}

/** Making `logs` is the claim on a folder: of two runs that race for one, only one succeeds. */
function claim(path: string): boolean {
  makeFolder(path);
  if (readdirSync(path).length > 0) return false;
  return makeFolder(join(path, 'logs'));
}

function claimBelow(parent: string, name: string): string {
  const stamp = new Date()
    .toISOString()
    .replace(/[-:]|\..*/g, '')
    .replace('T', '-');
  for (let attempt = 1; ; attempt++) {
    const path = join(parent, `${slugOf(name)}-${stamp}${attempt > 1 ? `-${attempt}` : ''}`);
    if (claim(path)) return path;
  }
}

/** The folder that one run writes. It is never one that holds anything already. */
export class RunFolder {
  readonly path: string;
  readonly logsPath: string;

  /** `out` itself if it is new or empty, and otherwise a new folder inside it. */
  constructor(name: string, out?: string) {
    const parent = resolve(out ?? DEFAULT_RUNS_FOLDER);
    try {
      this.path = out !== undefined && claim(parent) ? parent : claimBelow(parent, name);
    } catch (error) {
      throw new InputError(`Cannot make a run folder in ${parent}: ${reasonOf(error)}.`);
    }
    this.logsPath = join(this.path, 'logs');
  }

  writeScenario(data: Record<string, unknown>): void {
    writeWhole(this.path, 'scenario.yaml', scenarioText(data));
  }

  writeResult(result: Result): void {
    writeWhole(this.path, 'result.json', resultText(result));
  }
}

/** A reader sees the old file or the new one, never a part. */
export function writeWhole(folder: string, name: string, text: string): void {
  const draft = join(folder, `.${name}.tmp`);
  writing(join(folder, name), () => {
    try {
      writeFileSync(draft, text);
      renameSync(draft, join(folder, name));
    } catch (error) {
      if (existsSync(draft)) rmSync(draft);
      throw error;
    }
  });
}

export function scenarioText(data: Record<string, unknown>): string {
  return stringify(data, { aliasDuplicateObjects: false });
}

export function resultText(result: Result): string {
  return `${JSON.stringify(result, null, 2)}\n`;
}
