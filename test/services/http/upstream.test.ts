// What a cache does when its upstream is slow or fails.
import { describe, expect, test } from 'vitest';
import { warningsAbout } from '../../../testbed/engines/experiment.js';
import { runLogged } from '../../support/exchanges.js';
import { prepare } from '../../support/scenarios.js';

/** Viewers of one segment, who do not ask again. */
const SCENARIO = {
  version: 2,
  transport: 'ideal',
  catalog: { videos: 1, length: { min: '1s', max: '1s' }, block: '1s', bitrate: '8kbps' },
  nodes: {
    origin: { role: 'origin' },
    spare: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '1MB', link: { latency: '10ms' } },
    city: { role: 'community', parent: 'edge', arrivals: '10000/s', patience: '30s' },
  },
  timeouts: { retry: '1min' },
  run: { requests: 3, payload: 'sized' },
};
const STEADY = { 'nodes.city.arrivals': '10/s', run: { duration: '20s', payload: 'sized' } };
const MISSES = { ...STEADY, 'nodes.edge.capacity': '0B', 'nodes.edge.coalesce': false };

const play = (set, engine?) => runLogged(SCENARIO, set, engine);
const under = (fault, upstream, set = {}) =>
  play({ faults: [{ at: '0s', ...fault }], 'nodes.edge.upstream': upstream, ...set });
const gapsMs = (rows) =>
  rows.slice(1).map(({ timeMs }, at) => Math.round(timeMs - rows[at].timeMs));
const statuses = (rows) => rows.map(({ status }) => status);

describe('a cache with `upstream`', () => {
  test('times out, backs off, and tells all who share the fetch', async () => {
    const upstream = {
      timeout: '1s',
      retries: 4,
      retryDelay: '100ms',
      backoff: 2,
      maxRetryDelay: '500ms',
    };
    const { at, nodes } = await under({ hang: 'origin' }, upstream);
    expect(gapsMs(at('origin'))).toEqual([1100, 1200, 1400, 1500]);
    expect(statuses(at('origin'))).toEqual(Array(5).fill(499));
    expect(
      at('edge').map(({ status, durationMs }) => [status, Math.round(durationMs / 10)]),
    ).toEqual(Array(3).fill([504, 620]));
    expect(nodes.edge).toMatchObject({ retries: 4, upstreamTimeouts: 5 });
    expect(nodes.origin.amplification).toBe(5 / 3);
  });

  test.each([
    [{ error: 'origin' }, 503, 3],
    [{ error: 'origin', status: 404 }, 404, 1],
    [{ refuse: 'origin' }, 502, 0],
  ])('under %j answers %i after %i requests', async (fault, status, requests) => {
    const { at } = await under(fault, { retries: 2 });
    expect([statuses(at('edge')), at('origin').length]).toEqual([Array(3).fill(status), requests]);
  });

  test('spreads its delays by the jitter', async () => {
    const { at } = await under(
      { error: 'origin' },
      { retries: 100, retryDelay: '100ms', jitter: '50%' },
    );
    const delaysMs = gapsMs(at('origin')).map((ms) => ms - 20);
    expect([Math.min(...delaysMs), Math.max(...delaysMs)].map((ms) => Math.round(ms / 10))).toEqual(
      [5, 15],
    );
  });

  test('hides a short outage by a retry', async () => {
    const { rows } = await under({ refuse: 'origin', for: '1s' }, { retries: 1, retryDelay: '2s' });
    expect(rows.map(({ startupMs }) => Math.round(startupMs / 10))).toEqual([204, 204, 204]);
  });

  test.each(['ideal', 'tcp'])(
    'on %s lets a long download go on, and resumes one that stops',
    async (transport) => {
      const set = {
        transport,
        'catalog.bitrate': '4Mbps',
        'nodes.edge.link.bandwidth': '1Mbps',
        'run.frame': '10kB',
        timeouts: {},
      };
      const upstream = { timeout: '500ms', retries: 10 };
      expect((await play({ ...set, 'nodes.edge.upstream': upstream })).at('origin')).toHaveLength(
        1,
      );
      const cut = await under({ at: '2s', for: '2s', cut: ['origin', 'edge'] }, upstream, set);
      expect(cut.totals).toMatchObject({ started: 3, corruptFrames: 0 });
      expect(cut.nodes.edge.upstreamTimeouts).toBeGreaterThan(2);
      expect(cut.at('origin').at(-1).sentBytes).toBeLessThan(300_000);
    },
  );

  test('keeps to its connections, and fetches in turn', async () => {
    const set = {
      ...MISSES,
      'nodes.city.arrivals': '10000/s',
      run: { requests: 6 },
      'nodes.origin.responseTime': '80ms',
    };
    const { at } = await play({ ...set, 'nodes.edge.upstream': { maxConnections: 2 } });
    expect(at('origin').map(({ session, timeMs }) => [session, Math.round(timeMs / 100)])).toEqual(
      [0, 0, 1, 1, 2, 2].map((turn, index) => [`city-${index + 1}`, turn]),
    );
    const short = await play({
      ...set,
      'nodes.edge.upstream': { maxConnections: 2, timeout: '150ms' },
    });
    expect(statuses(short.at('edge'))).toEqual([200, 200, 200, 200, 504, 504]);
  });

  test('waits for a live segment that does not exist yet', async () => {
    const catalog = { channels: 1, block: '2s', bitrate: '8kbps' };
    const set = { catalog, 'nodes.city.watch': '20s', 'run.end': 'finished' };
    const { nodes } = await play({ ...set, 'nodes.edge.upstream': { timeout: '200ms' } });
    expect(nodes.edge.responses).toEqual({ 200: 30 });
  });
});

describe('another upstream', () => {
  const SPARE = { 'nodes.edge.fallback': 'spare' };

  test.each([
    [{ error: 'origin' }, undefined, 40],
    [{ refuse: 'origin' }, undefined, 40],
    [{ hang: 'origin' }, { timeout: '1s', retries: 3, retryDelay: '5s' }, 1020],
  ])('is tried first under %j', async (fault, upstream, startupMs) => {
    const { rows, at } = await under(fault, upstream, SPARE);
    expect([Math.round(rows[0].startupMs), at('spare').length]).toEqual([startupMs, 1]);
  });

  test('has its turn in each retry', async () => {
    const { at } = await under({ error: ['origin', 'spare'] }, { retries: 1 }, SPARE);
    expect([at('origin').length, at('spare').length, at('edge')[0].status]).toEqual([2, 2, 503]);
  });

  test('takes over from a parent that answers probes and fails requests, until that recovers', async () => {
    const { at, nodes, totals } = await under({ error: 'origin', for: '12s' }, undefined, {
      ...MISSES,
      ...SPARE,
      'run.duration': '30s',
    });
    expect(nodes.origin.responses[503]).toBeLessThan(8);
    expect(nodes.edge).toMatchObject({ failovers: 2, failbacks: 2 });
    expect(at('spare').at(-1).timeMs).toBeLessThan(22_000);
    expect(totals.startupMs.max).toBeLessThan(100);
  });

  test('is the next member of a route, and a few errors leave that as it is', async () => {
    const set = {
      ...MISSES,
      'nodes.origin.count': 3,
      'nodes.edge.route': 'hash',
      'catalog.videos': 50,
    };
    const { nodes, totals } = await under({ error: 'origin1', share: '20%' }, undefined, set);
    expect(nodes.origin1.responses[503]).toBeGreaterThan(3);
    expect([nodes.edge.responses, nodes.edge.failovers]).toEqual([
      { 200: totals.requests },
      undefined,
    ]);
  });
});

describe('a stale copy', () => {
  const AGEING = { ...STEADY, 'nodes.edge.ttl': '2s' };

  test.each([true, false])(
    'is served while one fetch renews it, with coalescing %s',
    async (coalesce) => {
      const set = {
        ...AGEING,
        'nodes.origin.responseTime': '1500ms',
        'nodes.edge.coalesce': coalesce,
        'run.warmup': 5,
        timeouts: { retry: '1s' },
      };
      const { totals, nodes, at } = await play({
        ...set,
        'nodes.edge.stale': { whileRevalidate: '1min' },
      });
      expect([totals.startupMs.max < 1, totals.byteHitRatio]).toEqual([true, 1]);
      expect(Math.min(...gapsMs(at('origin')))).toBeGreaterThan(3500);
      const isRenewing = ({ timeMs }) =>
        at('origin').some((fetch) => timeMs > fetch.timeMs - 11 && timeMs < fetch.timeMs + 1510);
      expect(nodes.edge.servedBytes.stale).toBe(1000 * at('edge').filter(isRenewing).length);
    },
  );

  test('is renewed on replay too', async () => {
    const { nodes, totals } = await play(
      { ...AGEING, 'nodes.edge.stale': { whileRevalidate: '1min' } },
      'replay',
    );
    expect(nodes.edge.servedBytes).toMatchObject({ miss: 1000, stale: totals.originBytes - 1000 });
    expect(nodes.edge.hits).toBe(totals.requests - 1);
  });

  test.each([
    [{ error: 'origin' }, 503],
    [{ refuse: 'origin' }, 502],
    [{ hang: 'origin' }, 504],
  ])('stands in under %j for as long as it may', async (fault, status) => {
    const set = { ...AGEING, 'nodes.edge.stale': { ifError: '8s' } };
    const { at } = await under({ ...fault, at: '1s' }, { timeout: '100ms' }, set);
    const between = (fromMs, toMs) =>
      new Set(
        at('edge')
          .filter(({ timeMs }) => timeMs > fromMs && timeMs < toMs)
          .map((row) => `${row.status} ${row.cacheStatus === 'stale'}`),
      );
    expect([between(2600, 9800), between(10_600, Infinity)]).toEqual([
      new Set(['200 true']),
      new Set([`${status} false`]),
    ]);
  });

  test('does not hide a 404', async () => {
    const set = { ...AGEING, 'nodes.edge.stale': { ifError: '1h' } };
    const { nodes } = await under({ error: 'origin', status: 404, at: '1s' }, undefined, set);
    expect([nodes.edge.servedBytes.stale, nodes.edge.responses[404] > 100]).toEqual([0, true]);
  });

  test('needs something that ages', async () => {
    const experiment = await prepare(SCENARIO, 'sim', ['nodes.edge.stale={ ifError: 1h }']);
    expect(warningsAbout(experiment).join()).toMatch(/stale has no effect: without a `ttl`/);
  });
});

test('an error is cached for `errorTtl`, or until a flush', async () => {
  const faults = [
    { at: '0s', error: 'origin', status: 500 },
    { at: '12s', flush: 'edge' },
  ];
  const { at, nodes, totals } = await play({ ...STEADY, faults, 'nodes.edge.errorTtl': '5s' });
  expect(at('origin').map(({ timeMs }) => Math.floor(timeMs / 1000))).toEqual([0, 5, 10, 12, 17]);
  expect(nodes.edge.responses).toEqual({ 500: totals.requests });
});

test.each([
  [{ retryDelay: '1s' }, /upstream.retryDelay: This has no effect without `retries`/],
  [{ retries: 2, jitter: '50%' }, /upstream.jitter: This has no effect without `retryDelay`/],
  [{ retries: 2, retryDelay: '2s', maxRetryDelay: '1s' }, /below `retryDelay`/],
  [{ maxFails: 2 }, /need another upstream/],
  [{ timout: '1s' }, /Did you mean "timeout"/],
])('upstream: %j is refused', async (upstream, message) => {
  await expect(play({ 'nodes.edge.upstream': upstream })).rejects.toThrow(message);
});
