import { expect, test } from 'vitest';
import { run } from '../../../support/scenarios.js';
import { EXAMPLE_POLICY, hierarchy, scratchFile } from '../../../support/traces.js';

function scenario(warmup: number) {
  const rows = Array.from({ length: 130 }, (_, row) => `${row / 10},v${(row * row) % 23},90000\n`);
  const trace = scratchFile('t.csv', `time,id,size\n${rows.join('')}`);
  return hierarchy({ trace }, { run: { warmup, tolerance: '2s' } });
}

test('a trace and an own policy reach the processes, which decide as replay does', async () => {
  const settings = [`nodes.edge.policy=${EXAMPLE_POLICY}`];
  const { result } = await run(scenario(100), 'live', settings);
  const { edge } = (await run(scenario(100), 'replay', settings)).result.nodes;
  expect(result.totals).toMatchObject({ started: 30, corruptFrames: 0 });
  expect(edge.hits).toBeGreaterThan(0);
  expect(result.nodes.edge).toMatchObject({ hits: edge.hits, usedBytes: edge.usedBytes });
});

test('a policy that overfills its cache in a process is named', async () => {
  const greedy = scratchFile('greedy.js', 'export default () => ({ hit() {}, miss: () => true });');
  await expect(run(scenario(0), 'live', [`nodes.edge.policy=${greedy}`])).rejects.toThrow(
    /Node edge.*The policy greedy\.js overfilled its cache/s,
  );
});
