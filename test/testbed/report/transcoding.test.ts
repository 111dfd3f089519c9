import { expect, test } from 'vitest';
import type { Chart, Table } from '../../../testbed/report/charts/chart.js';
import { transcodingPanels } from '../../../testbed/report/panels/transcoding.js';
import { CHAIN, run } from '../../support/scenarios.js';

const SHORT = ['run.warmup=500', 'run.duration=5s', 'run.payload=sized'];

test("the panel has the run's figures, and workers only where there was a network", async () => {
  const { result } = await run('transcoding', 'sim', SHORT);
  const { figures } = transcodingPanels(result)[0];
  const [outcomes, contents, saving, workers] = figures as [Chart, Chart, Table, Table];
  expect(outcomes.series.reduce((total, { points }) => total + points[0].y, 0)).toBeCloseTo(100, 0);
  expect(contents.series[0].points.map(({ y }) => y)).toEqual(result.nodes.t1.heldByVersion);
  expect(saving.rows[0][4]).toBeCloseTo(100 * (result.totals.delaySavingRatio as number), 0);
  expect(workers.rows[0][3]).toBe(result.nodes.t1.transcodedBlocks);
  const replayed = await run('transcoding', 'replay', SHORT);
  expect(transcodingPanels(replayed.result)[0].figures).toHaveLength(3);
});

test('a run without a transcoder has no such panel', async () => {
  expect(transcodingPanels((await run(CHAIN, 'replay', SHORT)).result)).toEqual([]);
});
