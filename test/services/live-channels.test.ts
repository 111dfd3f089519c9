import { describe, expect, test } from 'vitest';
import { Catalog } from '../../model/catalog.js';
import { isVideoSegment } from '../../model/object-name.js';
import { faults, prepare, run } from '../support/scenarios.js';
import { openSimulation } from '../support/simulation.js';

/** A block is 250 kB, which takes 2 ms on each link. */
const CHANNEL = {
  version: 2,
  transport: 'ideal',
  catalog: { channels: 1, block: '2s', bitrate: '1Mbps' },
  nodes: {
    origin: { role: 'origin' },
    edge: {
      role: 'cache',
      parent: 'origin',
      capacity: '2MB',
      link: { latency: '40ms', bandwidth: '1Gbps' },
    },
    c1: {
      role: 'community',
      parent: 'edge',
      arrivals: '1/s',
      watch: '20s',
      link: { latency: '5ms', bandwidth: '1Gbps' },
    },
  },
  run: { warmup: 50, duration: '30s', payload: 'sized' },
};

test.each(['ideal', 'tcp'])(
  'on %s a request for the next segment waits, and is no retry',
  async (transport) => {
    const sim = await openSimulation(CHANNEL, [`transport=${transport}`]);
    await sim.finish();
    const catalog = new Catalog(sim.world.catalog);
    const early = (type) =>
      sim.transmissions.filter(
        ({ message, sentMs }) =>
          message.type === type && sentMs < catalog.availableMs(0, message.object?.index),
      );
    expect(early('request').length).toBeGreaterThan(100);
    expect(early('frame')).toEqual([]);
    for (const name of ['edge', 'c1'])
      expect(sim.measurements.node(name).counters.has('retries')).toBe(false);
    expect(
      sim.measurements.ledger
        .rows(Infinity)
        .every((row) => row.outcome === 'started' && row.stalls === 0),
    ).toBe(true);
  },
);

test('viewers play their delay behind, and further after a stall', async () => {
  const latencyMs = async (...set: string[]) =>
    (await run(CHANNEL, 'sim', ['nodes.c1.delay=2 blocks', ...set])).result.totals.liveLatencyMs;
  // They begin with a whole block, so up to one more behind.
  const quiet = await latencyMs();
  expect(quiet.p50).toBeGreaterThan(4000);
  expect(quiet.max).toBeLessThan(6100);
  expect(
    (await latencyMs(faults({ at: '10s', for: '7s', cut: ['origin', 'edge'] }))).max,
  ).toBeGreaterThan(7000);
  expect((await run(CHANNEL, 'replay')).result.totals.liveLatencyMs).toBeNull();
});

test('a share of the viewers watch channels, and the others videos', async () => {
  const set = [
    'catalog.channels=2',
    'catalog.videos=10',
    'catalog.length={ min: 1min, max: 1min }',
    'nodes.c1.live=30%',
    'run.requests=2000',
  ];
  const { rows } = await run(CHANNEL, 'replay', set);
  expect(rows.filter(({ video }) => video >= 10).length / 2000).toBeCloseTo(0.3, 1);
  expect(new Set(rows.map(({ video }) => video)).size).toBe(12);
});

describe('live-event', () => {
  /** How often each segment's first byte left the origin. */
  async function departures(...set: string[]) {
    const sim = await openSimulation('live-event', [
      'run.duration=16s',
      'faults.0.at=2s',
      'faults.0.factor=5',
      ...set,
    ]);
    await sim.finish();
    const counts = new Map();
    for (const { from, message } of sim.transmissions) {
      if (from !== 'origin' || message.offsetBytes !== 0) continue;
      if (!isVideoSegment(message.object)) continue;
      const key = `${message.object?.rendition} ${message.object?.index}`;
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
    return [...counts.values()];
  }

  test(
    'each segment leaves the origin once for each rendition asked for',
    { tags: 'slow' },
    async () => {
      const counts = await departures();
      expect(counts.length).toBeGreaterThan(12);
      expect(new Set(counts)).toEqual(new Set([1]));
    },
  );

  test('without request coalescing there is a stampede', { tags: 'slow' }, async () => {
    expect(
      Math.max(...(await departures('nodes.shield.coalesce=false', 'nodes.edge.coalesce=false'))),
    ).toBeGreaterThan(10);
  });
});

test.each([
  [['nodes.edge.unit=video'], /"edge" is a cache that decides on whole videos/],
  [['nodes.c1.live=50%'], /The others have no videos to watch/],
  [
    [
      'catalog.channels=null',
      'catalog.videos=1',
      'catalog.length={ min: 2s, max: 2s }',
      'nodes.c1.live=1%',
    ],
    /Set catalog.channels/,
  ],
  [
    ['catalog.videos=1', 'catalog.length={ min: 2s, max: 2s }', 'nodes.c1.delay=4s'],
    /Give their share/,
  ],
  [['run.duration=30d', 'nodes.c1.arrivals=1/h'], /A channel would have .* blocks/],
])('%j is refused', async (set, message) => {
  await expect(prepare(CHANNEL, 'sim', set)).rejects.toThrow(message);
});

test('a viewer from the warm-up holds no block that is still to come', async () => {
  const { transmissions, runUntil, world } = await openSimulation(CHANNEL, ['nodes.c1.buffer=20s']);
  runUntil(100);
  const next = Math.floor(-world.catalog.channels.startMs / 2000);
  const asked = transmissions
    .filter(({ from, message }) => from === 'c1' && message.type === 'request')
    .filter(({ message }) => message.session === 'c1-0');
  expect(asked[0].message.object?.index).toBe(next);
});

test('a surge cannot watch a channel through a cache of whole videos', async () => {
  const set = [
    'catalog.videos=2',
    'catalog.length={ min: 10s, max: 10s }',
    'nodes.edge.unit=video',
  ];
  const surge = (video) => faults({ at: '1s', for: '1s', surge: 'c1', factor: 2, video });
  await prepare(CHANNEL, 'sim', [...set, surge(1)]);
  await expect(prepare(CHANNEL, 'sim', [...set, surge(2)])).rejects.toThrow(/a channel has no end/);
});
