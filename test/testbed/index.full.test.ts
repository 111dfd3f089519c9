import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { presetNames, presetText } from '../../testbed/inputs/presets.js';
import { PACKAGE_ROOT } from '../../testbed/system/paths.js';
import { scratchFolder } from '../support/scenarios.js';

it("the library runs the manual's example in a user's own project, which also gets the types", async () => {
  const project = scratchFolder();
  const modules = join(PACKAGE_ROOT, 'node_modules');
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(PACKAGE_ROOT, join(project, 'node_modules/streambed'));
  symlinkSync(join(modules, 'vitest'), join(project, 'node_modules/vitest'));
  const manual = readFileSync(join(PACKAGE_ROOT, 'docs/guides/library.md'), 'utf8');
  writeFileSync(join(project, 'own.test.mts'), /```ts\n(.*?)```/s.exec(manual)[1]);
  writeFileSync(
    join(project, 'types.mts'),
    `import { checkPolicy, type PolicyFactory, type Result, type Scenario } from 'streambed';
       const never: PolicyFactory = (cache) => ({ hit() {}, miss: () => cache.freeBytes < 0 });
       export const faults: string[] = checkPolicy(never);
       // @ts-expect-error -- fails if the types have decayed to any
       export const wrong = (result: Result): string => result.totals.requests;
       export const presets: Scenario[] = ${JSON.stringify(presetNames().map((name) => parse(presetText(name), { merge: true })))};
       // @ts-expect-error -- an origin has no capacity
       export const nodes: Scenario['nodes'] = { origin: { role: 'origin', capacity: '1GB' } };`,
  );
  const node = (tool: string, args: string) =>
    promisify(execFile)(process.execPath, [join(modules, tool), ...args.split(' ')], {
      cwd: project,
    });
  const { stdout } = await node('vitest/vitest.mjs', 'run --reporter=json');
  expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: 1 });
  const strict = '--noEmit --strict --skipLibCheck --module nodenext';
  await node('typescript/bin/tsc', `${strict} types.mts`);
});
