import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { cli } from '../../../support/cli.js';
import { CHAIN, scratchFolder } from '../../../support/scenarios.js';

it('takes live runs one at a time, keeps them whole, and names one that is invalid', async () => {
  const out = scratchFolder();
  const settings = [
    'run.duration=2s',
    'nodes.a2=null',
    'nodes.c2=null',
    'nodes.a1.siblings=[]',
    'links=[]',
  ];
  const { status, stderr } = await cli([
    ...['sweep', CHAIN, '--out', out, '--vary', 'run.tolerance=1us,5s'],
    ...settings.flatMap((setting) => ['--set', setting]),
  ]);
  expect(stderr).toContain('run.tolerance=1us seed=1: invalid.');
  expect(status).toBe(3);
  expect(readFileSync(join(out, 'summary.csv'), 'utf8')).toMatch(
    /^1us,totals.startupMs.p50,[\d.]+,,,1,1$/m,
  );

  const [first, second] = readdirSync(join(out, 'runs')).map((name) => join(out, 'runs', name));
  expect(readdirSync(first)).toContain('requests.csv');
  expect(statSync(join(second, 'scenario.yaml')).mtimeMs).toBeGreaterThanOrEqual(
    statSync(join(first, 'result.json')).mtimeMs,
  );
});
