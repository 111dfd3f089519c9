import { expect, test } from 'vitest';
import { Run } from '../../../../testbed/engines/run.js';
import { prepare, run } from '../../../support/scenarios.js';

const SEGMENT_BYTES = 250_000;
const FILMS = {
  version: 2,
  catalog: { videos: 20, length: { min: '2h', max: '2h' }, block: '2s', bitrate: '1Mbps' },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '500MB' },
    city: { role: 'community', parent: 'edge', arrivals: '1/min', buffer: '3 blocks' },
  },
  run: { requests: 40, payload: 'sized' },
};

test(
  'a cache sees the segments of all viewers in the order in which they are played',
  { tags: 'slow' },
  async () => {
    const { result, rows } = await run(FILMS, 'replay');
    const requests = rows.flatMap(({ arrivalMs, video }, viewer) =>
      Array.from({ length: 3600 }, (_, index) => ({
        viewer,
        name: `${video} ${index}`,
        atMs: arrivalMs + 2000 * Math.max(0, index - 3),
      })),
    );
    const held = new Set();
    const hitBytes = rows.map(() => 0);
    for (const { viewer, name } of requests.sort((a, b) => a.atMs - b.atMs)) {
      if (held.delete(name)) hitBytes[viewer] += SEGMENT_BYTES;
      if (held.add(name).size > 500e6 / SEGMENT_BYTES) held.delete(held.values().next().value);
    }
    expect(rows.map((row) => row.hitBytes)).toEqual(hitBytes);
    expect(result.totals.byteHitRatio).toBeGreaterThan(0.05);
    expect(result.totals.originOffload).toBeCloseTo(result.totals.byteHitRatio, 12);
  },
);

const LADDER = [
  'catalog.bitrate=null',
  'catalog.ladder=[500kbps, 1Mbps]',
  'nodes.city.abr=mpc',
  'nodes.city.buffer=20s',
];

test.each([
  [
    'replay',
    'one viewer of a long film',
    ['run.requests=1', 'catalog.length={ min: 24h, max: 24h }', 'catalog.block=100ms'],
  ],
  ['replay', 'few adaptive viewers', [...LADDER, 'run.requests=300']],
  [
    'replay',
    'few adaptive viewers of a proxy',
    [...LADDER, 'run.requests=300', 'nodes.edge.role=proxy'],
  ],
  ['sim', 'a short warm-up of adaptive viewers', [...LADDER, 'run.warmup=300']],
])('%s tells of its progress, and can be stopped, amid %s', async (engine, _, set) => {
  const stop = new AbortController();
  const onProgress = () => stop.abort();
  const result = await new Run(await prepare(FILMS, engine, set), {
    signal: stop.signal,
    onProgress,
  }).execute();
  expect(result).toMatchObject({ partial: true, error: null });
  expect(result.totals.requests).toBeLessThan(150);
});
