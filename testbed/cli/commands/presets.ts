import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import { InputError } from '../../../topology/input-error.js';
import { presetNames, presetSummary, presetText } from '../../inputs/presets.js';
import { PACKAGE_ROOT } from '../../system/paths.js';
import { table } from '../../system/table.js';
import { reasonOf } from '../../system/text.js';

function writePreset(preset: string, path = `${preset}.yaml`): void {
  const schema = pathToFileURL(join(PACKAGE_ROOT, 'scenario.schema.json')).href;
  const text = `# yaml-language-server: $schema=${schema}\n${presetText(preset)}`;
  try {
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    throw new InputError(
      `Cannot write ${path}: ${reasonOf(error)}. Name another file after the preset.`,
    );
  }
  console.log(`Wrote ${path}. Edit it, then: streambed run ${path}`);
}

export function register(program: Command): void {
  program
    .command('presets')
    .description('list the scenarios that come with Streambed')
    .action(() =>
      console.log(
        table(
          presetNames().map((name) => [name, presetSummary(name)]),
          2,
        ),
      ),
    );
  program
    .command('init')
    .description('write a preset out to edit')
    .argument('[preset]', 'the name of a preset', 'demo')
    .argument('[file]', 'where to write it (default: <preset>.yaml)')
    .action((preset: string, file?: string) => writePreset(preset, file));
}
