import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError, suggest } from '../../topology/input-error.js';
import { ScenarioSource } from '../../topology/source.js';
import { presetNames, presetText } from './presets.js';
import { readText } from './text.js';

const MAX_SCENARIO_BYTES = 2_000_000;

export interface ScenarioFile {
  source: ScenarioSource;
  /** What the paths in the scenario are relative to. */
  folder: string;
}

/** A file wins over a preset of the same name; a folder does not. */
export function openScenario(
  fileOrPreset: string,
  overrides: readonly string[] = [],
): ScenarioFile {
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
