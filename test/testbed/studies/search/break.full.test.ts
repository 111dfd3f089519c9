import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { breakScenario, runScenario } from '../../../../testbed/index.js';
import { cli } from '../../../support/cli.js';
import { fixture, scratchFolder } from '../../../support/scenarios.js';
import { TINY_CDN } from '../../../support/searches.js';

const WEAK_SPOT = fixture('weak-spot.yaml');

test('ranks the missing fallback first, with a scenario that repeats it', async () => {
  const out = scratchFolder();
  const bounds = ['--at-once', '1', '--kinds', 'kill,cut', '--seeds', '2'];
  const { status, stdout } = await cli(['break', WEAK_SPOT, ...bounds, '--out', out, '--json']);
  const [first] = JSON.parse(stdout).findings;
  expect(status).toBe(1);
  expect(first).toMatchObject({ faults: [{ kill: 'origin2' }], why: 'shield2 has no fallback.' });
  const repeated = await runScenario(first.scenario, { engine: 'sim' });
  expect(repeated.expect).toMatchObject([{ passed: false, measured: first.measured[0] }]);
  const set = { 'faults.0.for': `${parseFloat(first.faults[0].for) / 2}s` };
  expect((await runScenario(first.scenario, { engine: 'sim', set })).expect[0].passed).toBe(true);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toMatch(
    /class="node struck" data-target="origin2"/,
  );
});

test('finds only pairs of kills and cuts once the fallback is there', async () => {
  const set = { 'nodes.shield2.fallback': 'origin1', 'run.warmup': 500, 'run.duration': '35s' };
  const { findings } = await breakScenario(WEAK_SPOT, { set, kinds: ['kill', 'cut'], seeds: 1 });
  expect(findings.map(({ faults }) => faults.map(({ kill }) => kill).join()).sort()).toEqual([
    'edge1,edge2',
    'origin1,origin2',
    'shield1,shield2',
  ]);
});

test('finds a slow origin after which the retry storm stays down', async () => {
  const set = { faults: [], expect: ['totals.delayedStartRatio <= 25%'], 'run.duration': '100s' };
  const bounds = { kinds: ['slow'], atOnce: 1, for: '20s', seeds: 1 };
  const { findings } = await breakScenario('retry-storm', { set, ...bounds });
  expect(findings[0].staysDown.faults).toMatchObject([{ slow: 'origin' }]);
});

test('shrinks the strength of a fault, and finds a set of three', async () => {
  const set = { expect: ['totals.startupMs.max <= 300ms'], 'nodes.city.patience': '10s' };
  const mild = await breakScenario(TINY_CDN, { set, kinds: ['slow'], atOnce: 1, jobs: 1 });
  expect(mild.findings.map(({ faults }) => faults[0].by)).toEqual(['500ms', '500ms']);

  const nodes = {
    origin: { role: 'origin', count: 3 },
    city: { role: 'community', parent: 'origin', route: 'spread', arrivals: '2/s', patience: '4s' },
  };
  const options = { kinds: ['kill'], for: '8s', jobs: 1 };
  expect((await breakScenario({ ...TINY_CDN, nodes }, options)).findings).toEqual([]);
  const { findings, tried } = await breakScenario(
    { ...TINY_CDN, nodes },
    { ...options, atOnce: 3 },
  );
  expect([tried, findings.map(({ faults }) => faults.length)]).toEqual([[1, 1, 1], [3]]);
});

test('says when the conditions overlook lost viewers, fail already, or run out of time', async () => {
  const options = { kinds: ['kill'], atOnce: 1, jobs: 1 };
  const blind = { ...TINY_CDN, expect: ['totals.originBytes <= 1GB'] };
  expect(await breakScenario(blind, options)).toMatchObject({
    findings: [],
    notes: [expect.stringContaining('they hold under kill origin')],
  });
  await expect(breakScenario({ ...TINY_CDN, expect: ['totals.failed > 0'] })).rejects.toThrow(
    'fails already, with no fault: totals.failed > 0 (0)',
  );
  const out = scratchFolder();
  expect(await breakScenario(WEAK_SPOT, { time: '1ms', out })).toMatchObject({ partial: true });
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('stopped before it was done');
});
