import { expect, test } from 'vitest';
import { Run } from '../../../../testbed/engines/run.js';
import { CHAIN, prepare, run } from '../../../support/scenarios.js';

test('a link that is faster than the broker loses nothing, and the run is invalid', async () => {
  const { result } = await run(
    {
      version: 1,
      catalog: { videos: 1, length: { min: '1s', max: '1s' }, block: '1s', bitrate: '60MB/s' },
      nodes: {
        origin: { role: 'origin' },
        c1: { role: 'community', parent: 'origin', arrivals: '10/s' },
      },
      links: [{ between: ['origin', 'c1'], bandwidth: '100Gbps', queue: '1GB' }],
      run: { requests: 1 },
      timeouts: { retry: '4s' },
    },
    'live',
  );
  expect(result.totals).toMatchObject({ started: 1, corruptFrames: 0, originBytes: 60e6 });
  expect(result.fidelity.verdict).toBe('invalid');
});

test('a ramp-up comes before the measuring, and its traffic is not counted', async () => {
  const overrides = ['run.leadIn=2s', 'run.duration=1s', 'run.tolerance=5s'];
  const phases = new Set();
  const result = await new Run(await prepare(CHAIN, 'live', overrides), {
    onProgress: ({ phase }) => phases.add(phase),
  }).execute();
  expect([...phases].slice(-3)).toEqual(['ramping up', 'measuring', 'finishing']);
  expect(result.totals).toMatchObject({ failed: 0, stalls: 0 });
  const timed = result.timeline.reduce((total, step) => total + step.viewerBytes, 0);
  const toViewers = result.links.filter(({ to }) => to.startsWith('c'));
  const counted = toViewers.reduce((total, link) => total + link.bytesByTraffic.video, 0);
  expect(timed / counted).toBeGreaterThan(0.9);
});
