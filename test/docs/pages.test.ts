import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProgram } from '../../testbed/cli/program.js';
import { PACKAGE_ROOT } from '../../testbed/system/paths.js';
import { draftScenario } from '../../topology/load.js';
import { ScenarioSource } from '../../topology/source.js';
import { PAGES, segmentsOf, commandsOf, textOf } from '../support/docs.js';

const anchorsOf = (page) =>
  [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

/** The real command line, with nothing behind it. */
function withoutActions(command) {
  command.commands.forEach(withoutActions);
  return command.commands.length > 0 ? command : command.action(() => {});
}

describe.each(PAGES)('%s', (page) => {
  test('has sound links, commands and scenarios', async () => {
    for (const [, file, anchor] of textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = file === '' ? page : join(dirname(page), file);
      expect(existsSync(join(PACKAGE_ROOT, target)), target).toBe(true);
      if (anchor !== '') expect(anchorsOf(target)).toContain(anchor);
    }
    for (const args of commandsOf(page)) {
      const program = await createProgram(args[0]);
      expect(
        () => withoutActions(program).parse(args, { from: 'user' }),
        args.join(' '),
      ).not.toThrow();
    }
    for (const yaml of segmentsOf(page, 'yaml').filter((block) => /^version: \d$/m.test(block))) {
      expect(() => draftScenario(new ScenarioSource(yaml, page), 'pending')).not.toThrow();
    }
    expect(
      page === 'README.md' || textOf('README.md').includes(`(${page})`),
      'listed in the README',
    ).toBe(true);
  });
});
