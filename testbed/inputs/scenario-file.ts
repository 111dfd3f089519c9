import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { valueAt } from '../../topology/expectations.js';
import type { FileSetting } from '../../topology/file-settings.js';
import { InputError, suggest } from '../../topology/input-error.js';
import { fileSettingsOf } from '../../topology/load.js';
import { ScenarioSource } from '../../topology/source.js';
import { readText } from '../system/text.js';
import { presetNames, presetText } from './presets.js';

const MAX_SCENARIO_BYTES = 2_000_000;

export interface ScenarioFile {
  source: ScenarioSource;
  /** What the paths in the scenario are relative to. */
  folder: string;
}

/**
 * Lists the files and folders that a scenario names. It makes their paths absolute in the source,
 * so that a saved copy finds them too. One given with `--set` is first sought in the current folder.
 */
export function resolveFiles({ source, folder }: ScenarioFile): FileSetting[] {
  return fileSettingsOf(source).map(({ at, path: written }) => {
    const isTyped = source.overrideOf(at) !== undefined && existsSync(written);
    const path = isTyped ? resolve(written) : resolve(folder, written);
    (valueAt(source.data, at.slice(0, -1)) as Record<string, unknown>)[at.at(-1)!] = path;
    return { at, path };
  });
}

/** A path, a preset's name, or a scenario as plain data. */
export function openScenario(
  scenario: string | object,
  overrides: readonly string[] = [],
): ScenarioFile {
  if (typeof scenario === 'string') return openNamed(scenario, overrides);
  return { source: new ScenarioSource(scenario, 'scenario', overrides), folder: resolve() };
}

/** A file wins over a preset of the same name; a folder does not. */
function openNamed(fileOrPreset: string, overrides: readonly string[]): ScenarioFile {
  const isBareName = !/[./\\]/.test(fileOrPreset);
  if (isBareName && statSync(fileOrPreset, { throwIfNoEntry: false })?.isFile() !== true) {
    if (!presetNames().includes(fileOrPreset)) {
      const fix = suggest(fileOrPreset, presetNames());
      throw new InputError(`"${fileOrPreset}" is neither a file nor a preset. ${fix}`);
    }
    const source = new ScenarioSource(presetText(fileOrPreset), fileOrPreset, overrides);
    return { source, folder: resolve() };
  }
  const text = readText(fileOrPreset, MAX_SCENARIO_BYTES);
  const source = new ScenarioSource(text, fileOrPreset, overrides);
  return { source, folder: dirname(resolve(fileOrPreset)) };
}
