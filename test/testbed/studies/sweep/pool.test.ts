import { expect, it } from 'vitest';
import { openScenario } from '../../../../testbed/inputs/scenario-file.js';
import { runInPool } from '../../../../testbed/studies/sweep/pool.js';
import { CHAIN } from '../../../support/scenarios.js';

const taskWith = (...overrides: string[]) => ({
  order: { scenario: openScenario(CHAIN, overrides).source.data, engine: 'replay' as const },
});
const { signal } = new AbortController();

it('reports a run that fails, and goes on', async () => {
  const outcomes = [];
  const tasks = [taskWith('catalog.videos=0'), taskWith('run.requests=7')];
  await runInPool(tasks, (_, outcome) => outcomes.push(outcome), signal, 1);
  expect(outcomes).toMatchObject([
    { error: expect.stringContaining('catalog.videos') },
    { result: { totals: { requests: 7 } } },
  ]);
});

it('stops a long run when the outcome of another cannot be kept', async () => {
  const tasks = [taskWith('run.warmup=0', 'run.duration=300d'), taskWith()];
  const keep = () => {
    throw new Error('The disk is full.');
  };
  await expect(runInPool(tasks, keep, signal, 2)).rejects.toThrow('The disk is full.');
});
