import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { resultIn } from '../support/docker.js';
import { commandsOf, textOf } from '../support/docs.js';
import { scratchFolder } from '../support/scenarios.js';

const GUIDE = 'docs/guides/thesis.md';

test('the sweeps give the figures of the guide, and kill the coordinator in a reconfiguration', async () => {
  const cwd = scratchFolder();
  const means = [];
  for (const args of commandsOf(GUIDE).filter(([command]) => command === 'sweep')) {
    const { status, stdout, stderr } = await cli([...args, '--json'], { cwd });
    expect(status, stderr).toBe(0);
    means.push(
      ...JSON.parse(stdout).cells.map(({ figures }) => figures['totals.delayedStartRatio'].mean),
    );
  }
  const printed = [...textOf(GUIDE).matchAll(/([\d.]+)% ±/g)].map(([, percent]) => percent / 100);
  expect(means).toEqual(printed.map((share) => expect.closeTo(share, 2)));

  const runs = join(cwd, 'cluster', 'runs');
  const crashes = readdirSync(runs)
    .map((run) => resultIn(join(runs, run)))
    .filter(({ faults }) => faults.length > 0);
  expect(crashes).toHaveLength(5);
  for (const { nodes, faults } of crashes) {
    const next = nodes.coordinator.plans.findIndex(({ atMs }) => atMs > faults[0].atMs);
    expect(nodes.coordinator.plans.slice(next - 1, next + 1)).toMatchObject([
      { copyMs: null },
      { cause: 'start' },
    ]);
  }
});
