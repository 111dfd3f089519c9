import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import { faults, prepare, run } from '../../../support/scenarios.js';
import { openSimulation } from '../../../support/simulation.js';
import { scratchFile } from '../../../support/traces.js';

const SEGMENT_BYTES = 50_000;
const ALL = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

/** Each viewing is a time in seconds, a video, and the segments that it loads, 4 s apart. */
function scenario(viewings: [number, string, number[]][], edge: object, more = {}) {
  // Two viewers after the run show that the videos have ten segments.
  const rows = [...viewings, [500, 'a', ALL], [501, 'b', ALL]].flatMap(
    ([second, video, segments], client) =>
      segments.map(
        (index, at) => `${second + 4 * at},c${client},/${video}/${index}.ts,${SEGMENT_BYTES}\n`,
      ),
  );
  const trace = scratchFile('t.csv', `time,client,url,size\n${rows.join('')}`);
  const cache = { role: 'cache', capacity: '10MB', link: { latency: '50ms' } };
  return {
    version: 2,
    transport: 'ideal',
    catalog: { block: '4s' },
    nodes: {
      origin: { role: 'origin' },
      shield: { ...cache, parent: 'origin' },
      edge: { ...cache, parent: 'shield', ...edge },
      city: { role: 'community', parent: 'edge', trace, buffer: '1 block' },
    },
    run: { duration: '100s', end: 'finished', payload: 'sized' },
    ...more,
  };
}

const segmentsOf = ({ servedBytes, prefetchedBytes, unusedPrefetchBytes }) =>
  [servedBytes.miss, prefetchedBytes, unusedPrefetchBytes].map((bytes) => bytes / SEGMENT_BYTES);

describe.each(['replay', 'sim'] as const)('on %s', (engine) => {
  test('prefetch stays so far ahead, and what is past the viewer’s leaving is never used', async () => {
    const { result } = await run(scenario([[0, 'a', [0, 1, 2]]], { prefetch: 2 }), engine);
    expect(segmentsOf(result.nodes.edge)).toEqual([1, 4, 2]);
    expect(result.totals.originBytes).toBe(5 * SEGMENT_BYTES);
  });

  test('a later viewer uses what was left over, and nothing is fetched past the end', async () => {
    const viewings = [
      [0, 'a', [0, 1]],
      [20, 'a', ALL],
    ];
    const { result } = await run(scenario(viewings, { prefetch: 2 }), engine);
    expect(segmentsOf(result.nodes.edge)).toEqual([1, 9, 0]);
  });

  test('an edge’s prefetch brings none at its shield', async () => {
    const { result } = await run(scenario([[0, 'a', [0, 1, 2]]], { prefetch: 1 }), engine, [
      'nodes.shield.prefetch=1',
    ]);
    expect(segmentsOf(result.nodes.shield)).toEqual([3, 1, 0]);
    expect(result.totals.originBytes).toBe(4 * SEGMENT_BYTES);
  });

  test('what the warm-up prefetched is served, and is in neither figure', async () => {
    const viewings = [
      [0, 'a', [0]],
      [20, 'a', [0, 1]],
    ];
    const { result } = await run(scenario(viewings, { prefetch: 1 }), engine, ['run.warmup=1']);
    expect(segmentsOf(result.nodes.edge)).toEqual([0, 1, 1]);
  });

  test('a policy’s own prefetches count the same', async () => {
    const policy = join(PACKAGE_ROOT, 'examples', 'next-segment.ts');
    const { result } = await run(scenario([[0, 'a', [0, 1, 2, 3]]], { policy }), engine);
    expect(segmentsOf(result.nodes.edge)).toEqual([2, 3, 1]);
  });

  test('pinned starts are there at once, take their room, and outlast what else comes', async () => {
    const viewings = [
      [0, 'a', [0, 1, 2, 3, 4]],
      [30, 'b', [0, 1]],
      [60, 'a', [0, 1, 2]],
    ];
    const edge = { pin: '5s', capacity: `${5 * SEGMENT_BYTES}B` };
    const { result } = await run(scenario(viewings, edge), engine);
    expect(result.nodes.edge).toMatchObject({
      requests: 10,
      hits: 6,
      pinnedBytes: 4 * SEGMENT_BYTES,
      storedBytes: 5 * SEGMENT_BYTES,
    });
  });
});

test.each([{ flush: 'edge' }, { kill: 'edge', for: '1s' }])(
  'after %j a start is fetched once, and is then pinned again',
  async (fault) => {
    const viewings = [0, 20, 40].map((second) => [second, 'a', [0]]);
    const edge = { pin: '1 block', capacity: `${2 * SEGMENT_BYTES}B` };
    const { rows } = await run(scenario(viewings, edge), 'sim', [faults({ at: '10s', ...fault })]);
    expect(rows.map(({ prefixFrom }) => prefixFrom)).toEqual(['local', 'origin', 'local']);
  },
);

test('a policy is told each object, its viewer, and how long its fetch took', async () => {
  const policy = scratchFile(
    'told.js',
    `export default () => ({ knowsVideo: true, hit() {},
      miss: (key, size, time, request) => (globalThis.told.push(request), true),
      fetched: (key, durationMs) => globalThis.told.push([key, Math.round(durationMs / 10) * 10]) });`,
  );
  const told = (globalThis.told = []);
  const sim = await openSimulation(scenario([[0, 'a', [0, 1]]], { policy }));
  sim.runUntil(20_000);
  const request = { kind: 'segment', video: 0, track: 'video', rendition: 0, isPrefetch: false };
  expect(told).toEqual([
    { ...request, index: 0, session: 'city-1' },
    [0, 200],
    { ...request, index: 1, session: 'city-1' },
    [1, 200],
  ]);
});

test.each([
  [{ pin: '8s', capacity: '100kB' }, /starts of 2 videos take 200 kB .* capacity is 100 kB/],
  [{ pin: '8s', unit: 'video' }, /works on segments/],
  [{ prefetch: 1, unit: 'video' }, /works on segments/],
  [{ prefetch: 1, policy: 'belady' }, /belady must know all requests/],
])('%j is refused', async (edge, message) => {
  await expect(prepare(scenario([[0, 'a', [0, 1]]], edge), 'replay')).rejects.toThrow(message);
});

describe('on a cold cache 100 ms from the origin, hls.js', () => {
  const far = {
    version: 2,
    catalog: {
      videos: 1,
      length: { min: '2min', max: '2min' },
      block: '2s',
      ladder: ['400kbps', '1Mbps', '2.5Mbps', '5Mbps'],
      audio: '128kbps',
    },
    nodes: {
      origin: { role: 'origin' },
      edge: { role: 'cache', parent: 'origin', capacity: '1GB', link: { latency: '100ms' } },
      city: {
        role: 'community',
        parent: 'edge',
        access: { latency: '10ms', bandwidth: '20Mbps' },
        player: 'hlsjs',
        arrivals: '1/s',
        watch: '30s',
      },
    },
    run: { requests: 1, end: 'finished', payload: 'sized' },
  };
  const figuresWith = async (...settings: string[]) => {
    const { totals, nodes } = (await run(far, 'sim', settings)).result;
    return {
      startupMs: Math.round(totals.startupMs.p50),
      kbps: Math.round(totals.meanBitrateKbps),
      originBytes: totals.originBytes,
      unusedBytes: nodes.edge.unusedPrefetchBytes,
    };
  };

  test('gains bit rate by prefetch, at a cost in origin traffic', async () => {
    expect(await figuresWith()).toMatchInlineSnapshot(`
      {
        "kbps": 3187,
        "originBytes": 12463850,
        "startupMs": 1711,
        "unusedBytes": 0,
      }
    `);
    expect(await figuresWith('nodes.edge.prefetch=2')).toMatchInlineSnapshot(`
      {
        "kbps": 3953,
        "originBytes": 19852850,
        "startupMs": 1711,
        "unusedBytes": 4514000,
      }
    `);
  });

  test('starts by pin as soon as beside the origin', async () => {
    const settings = [[], ['nodes.edge.pin=2s'], ['nodes.edge.link.latency=0ms']];
    const startupsMs = [];
    for (const each of settings) startupsMs.push((await figuresWith(...each)).startupMs);
    expect(startupsMs).toMatchInlineSnapshot(`
      [
        1711,
        317,
        317,
      ]
    `);
  });
});
