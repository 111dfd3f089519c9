import { expect, test } from 'vitest';
import { fixture, run } from '../../support/scenarios.js';

const sim = async (name, ...set) =>
  (await run(fixture(`delivery/${name}.yaml`), 'sim', set)).result;

test.each([
  'nodes.edge.unit=video',
  'nodes.edge={ role: proxy, parent: origin, capacity: 3GB, policy: lru-i }',
])('a hit is as likely a minute after a warm-up as in two hours, with %s', async (edge) => {
  const [short, long] = [
    await sim('video-unit-offload', edge),
    await sim('video-unit-offload', edge, 'run.duration=2h', 'transport=ideal'),
  ];
  expect(Math.abs(short.totals.originOffload - long.totals.originOffload)).toBeLessThan(0.1);
});
