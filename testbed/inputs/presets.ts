import { readFileSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, suggest } from '../../topology/input-error.js';
import { PACKAGE_ROOT } from '../system/paths.js';

const PRESET_FOLDER = join(PACKAGE_ROOT, 'topology', 'presets');

export function presetNames(): string[] {
  return readdirSync(PRESET_FOLDER)
    .filter((file) => file.endsWith('.yaml'))
    .map((file) => basename(file, '.yaml'))
    .sort();
}

export function presetText(name: string): string {
  if (!presetNames().includes(name)) {
    throw new InputError(`There is no preset "${name}". ${suggest(name, presetNames())}`);
  }
  return readFileSync(join(PRESET_FOLDER, `${name}.yaml`), 'utf8');
}

/** The comment on a preset's first line. */
export function presetSummary(name: string): string {
  return /^# (.*)/.exec(presetText(name))?.[1] ?? '';
}
