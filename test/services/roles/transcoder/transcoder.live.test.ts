import { expect, test } from 'vitest';
import { medianStartupMs, run } from '../../../support/scenarios.js';

const SHORT = ['run.duration=4s', 'run.tolerance=2s'];

test('live, exact hits start before transcodes, and those before fetches', async () => {
  const { result, rows } = await run('transcoding', 'live', [
    ...SHORT,
    'nodes.t1.transcodeRate=2Mbps',
    'nodes.t1.workers=32',
    'links.0.latency=400ms',
    'nodes.c1.arrivals=12/s',
  ]);
  expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0 });
  const [hitMs, transcodeMs, fetchMs] = ['local', 'transcoded', 'origin'].map((source) =>
    medianStartupMs(rows, source),
  );
  expect(hitMs).toBeLessThan(transcodeMs);
  expect(transcodeMs).toBeLessThan(fetchMs);
});
