import { chownSync, cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import { cli } from '../../../support/cli.js';
import {
  compose,
  describeWithDocker,
  onlyRunOf,
  remainsOf,
  resultIn,
  settings,
} from '../../../support/docker.js';
import { CHAIN, faults, scratchFolder } from '../../../support/scenarios.js';

function rewrite(path, change) {
  writeFileSync(path, change(readFileSync(path, 'utf8')));
}

/** `up` returns only when every container has ended by itself. */
async function upAndDown(folder) {
  const down = () => compose(folder, 'down');
  onTestFinished(down);
  await compose(folder, 'up');
  const project = basename(folder).toLowerCase();
  expect(await remainsOf(project)).not.toEqual([]);
  await down();
  expect(await remainsOf(project)).toEqual([]);
  return onlyRunOf(folder);
}

describeWithDocker('Compose projects', () => {
  test('the cooperative tree builds from the clone, and leaves its run to its owner', async () => {
    const folder = scratchFolder();
    for (const name of ['compose.yaml', 'scenario.yaml']) {
      cpSync(join(PACKAGE_ROOT, 'docker', 'thesis-cooperative', name), join(folder, name));
    }
    rewrite(join(folder, 'compose.yaml'), (text) => text.replace('../..', PACKAGE_ROOT));
    rewrite(join(folder, 'scenario.yaml'), (text) => text.replace('duration: 40s', 'duration: 3s'));
    if (process.getuid() === 0) chownSync(folder, 4321, 4321);
    const run = await upAndDown(folder);
    const result = resultIn(run);
    expect(result).toMatchObject({ engine: 'docker', partial: false, totals: { failed: 0 } });
    expect(result.totals.started).toBeGreaterThan(0);
    expect(result.nodes.a3.container).toMatch(/^[\da-f]{12}$/);
    expect(readFileSync(join(run, 'logs', 'a3.log'), 'utf8')).toContain('"msg":"ready"');
    expect(statSync(join(run, 'result.json')).uid).toBe(statSync(folder).uid);
  }, 300_000);

  test("a written project reads the scenario's files, and restarts a container", async () => {
    const trace = join(scratchFolder(), 'a $5 line.trace');
    writeFileSync(trace, '1\n'.repeat(5));
    const folder = scratchFolder();
    const overrides = settings(
      'nodes={no: {role: origin}, controller: {role: community, parent: no, arrivals: 5/s}}',
      `links=[{between: [no, controller], trace: "${trace}"}]`,
      'run.duration=3s',
      faults({ at: '0.5s', for: '0.2s', kill: 'no' }),
    );
    await cli(['compose', CHAIN, '--out', folder, ...overrides]);
    expect(resultIn(await upAndDown(folder))).toMatchObject({
      error: null,
      nodes: { no: { restarts: 1 } },
    });
  }, 300_000);
});
