import { describe, expect, test } from 'vitest';
import { arrivedBetween, faults, run } from '../../support/scenarios.js';
import { figuresOf, linkOf } from '../../support/sharing.js';
import { openSimulation } from '../../support/simulation.js';

describe.each([
  {
    preset: 'patching',
    proxy: 'proxy',
    viewers: 'viewers',
    settings: ['nodes.proxy.patches=cached', 'nodes.proxy.capacity=3MB'],
  },
  { preset: 'skyscraper', proxy: 'city', viewers: 'city-viewers', settings: [] },
])('$preset', ({ preset, proxy, viewers, settings }) => {
  const base = ['run={duration: 25s, payload: sized}', 'nodes.*viewers.arrivals=2/s', ...settings];
  const runWith = (...overrides: string[]) => run(preset, 'sim', [...base, ...overrides]);
  const during = (fault: object) => faults({ at: '10s', for: '3s', ...fault });

  test.each([0, 1])('repairs lost frames by unicast, on hop %d', { tags: 'slow' }, async (hop) => {
    const link = [
      ['origin', proxy],
      [proxy, viewers],
    ][hop];
    const { result, rows } = await runWith(
      faults({ at: '0s', for: '25s', degrade: link, loss: '3%' }),
      'run.payload=real',
      'run.frame=8kB',
      `nodes.${proxy}.cushion=5s`,
    );
    expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0 });
    // Whoever lost the request or its answer plays as any unicast viewer does, with no cushion.
    expect(rows.filter((row) => row.stalls > 0 && row.retries === 0)).toEqual([]);
    expect(result.totals.repairedBytes).toBeGreaterThan(0);
    const { video, multicast } = linkOf(result, proxy, viewers).bytesByTraffic;
    expect(video).toBeLessThan(multicast);
  });

  test.each([
    { kill: 'origin' },
    { kill: proxy },
    { kill: viewers },
    { kill: 'broker' },
    { pause: 'origin' },
    { pause: proxy },
    { pause: viewers },
    { cut: ['origin', proxy] },
    { cut: [proxy, viewers] },
  ])('recovers from %j, and shares again', { tags: 'slow' }, async (fault) => {
    const { result, rows } = await runWith(during(fault));
    const later = arrivedBetween(rows, 15_000, Infinity);
    expect(later.length).toBeGreaterThan(10);
    expect(later.filter((row) => row.stalls > 0 || !(row.startupMs < 2000))).toEqual([]);
    expect(result.totals.abandoned).toBe(0);
    if (fault['kill'] !== viewers) expect(result.totals.failed).toBe(0);
    expect(result.totals.repairedBytes).toBeLessThan(0.5 * (result.totals.unicastBytes as number));
  });

  test('fills up again after a flush, without a stall', async () => {
    const planned = figuresOf((await runWith()).result, proxy).storedBytes;
    const { result, rows } = await runWith(faults({ at: '10s', flush: proxy }), 'run.duration=45s');
    expect(result.totals).toMatchObject({ failed: 0, stalls: 0 });
    expect(arrivedBetween(rows, 10_000, 15_000).map((row) => row.prefixFrom)).toContain('origin');
    expect(figuresOf(result, proxy).storedBytes).toBe(planned);
  });

  test.each([
    [
      'community',
      [`nodes.${viewers}.fallback=origin`, faults({ at: '10s', for: '20s', kill: proxy })],
    ],
    [
      'proxy',
      [
        'nodes.spare={role: origin}',
        `nodes.${proxy}.fallback=spare`,
        faults({ at: '10s', for: '20s', cut: ['origin', proxy] }),
      ],
    ],
  ])("turns to the %s's fallback", async (_, overrides) => {
    const { result, rows } = await runWith(...overrides);
    expect(result.totals).toMatchObject({ failed: 0, abandoned: 0 });
    expect(arrivedBetween(rows, 12_000, Infinity).filter((row) => row.stalls > 0)).toEqual([]);
  });

  test('serves a plain proxy below it by unicast', async () => {
    const below = `nodes.edge={role: proxy, parent: ${proxy}, capacity: 1MB}`;
    const { result } = await runWith(
      below,
      'nodes.far={role: community, parent: edge, arrivals: 1/s}',
    );
    expect(result.communities.far).toMatchObject({ failed: 0, stalls: 0 });
    expect(Object.keys(linkOf(result, proxy, 'edge').bytesByTraffic)).toEqual(['video']);
    expect(result.totals.originSavedRatio).toBeNull();
  });

  test('survives malformed, impossible and repeated messages', async () => {
    const { simulation, runUntil, finish, transmissions, measurements, logs } =
      await openSimulation(preset, base);
    runUntil(5000);
    const leg = { stream: 'x', from: 0, to: 9999, atMs: 0 };
    const request = { session: 'x', video: 99, community: 'nobody' };
    const strays = [
      { type: 'join', video: 0, leg },
      { type: 'join', video: 0, leg: null },
      { type: 'book', ...request, segments: 1, firstSet: 0, admittedMs: 0 },
      { type: 'booked', ...request, legs: [leg] },
      { type: 'itinerary', session: 'x', legs: [leg], isLast: true },
      { type: 'cast', stream: 'x', index: 0, part: 0, bytes: 1, source: '' },
    ];
    for (const [from, to] of [
      [proxy, 'origin'],
      ['origin', proxy],
      [proxy, viewers],
    ]) {
      for (const stray of strays) simulation.deliver(from, to, 5000, stray);
    }
    for (const { from, to, message } of [...transmissions])
      simulation.deliver(from, to, 5000, message);
    await finish();
    expect(logs).toEqual(
      expect.arrayContaining([
        'origin: ignored: impossible join',
        'origin: ignored: malformed join',
      ]),
    );
    const rows = measurements.ledger.rows(measurements.elapsedMs);
    expect(rows.length).toBeGreaterThan(30);
    expect(rows.filter((row) => row.stalls > 0 || row.outcome !== 'started')).toEqual([]);
  });
});
