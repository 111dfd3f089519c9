import { describe, expect, test } from 'vitest';
import { warningsAbout } from '../../../testbed/engines/experiment.js';
import { CHAIN, faults, fixture, prepare, run } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';

/** A megabyte over 50 Mbit/s and a round trip of 100 ms. */
const DOWNLOAD = fixture('tcp-download.yaml');
const NGINX_CHAIN = fixture('nginx-chain.yaml');

const startupMs = async (...overrides: string[]) =>
  (await run(DOWNLOAD, 'sim', overrides)).rows[0].startupMs;
const linkOf = (result, a, b) => result.links.find(({ from, to }) => from === a && to === b);

test.each([
  [12_000, 618],
  [100_000, 921],
])('%i bytes over TLS take about the %i ms that they took over Linux', async (bytes, realMs) => {
  const path = ['links.0.bandwidth=20Mbps', 'links.0.latency=75ms', 'transport.tls=true'];
  const modelMs = await startupMs(...path, `catalog.bitrate=${4 * bytes}bps`);
  expect(Math.abs(modelMs / realMs - 1)).toBeLessThan(0.03);
});

test('a certificate gets through a queue that is too small for it', async () => {
  const narrow = ['links.0.bandwidth=800kbps', 'links.0.queue=2kB', 'transport.tls=true'];
  expect(await startupMs(...narrow, 'catalog.bitrate=4kbps')).toBeLessThan(5000);
});

describe('round trips', () => {
  const FAST = 'links.0.bandwidth=100Gbps';

  test.each([
    [14_480, [], 2],
    [14_481, [], 3],
    [43_440, [], 3],
    [43_441, [], 4],
    [40_544, ['transport.tls=true'], 4],
    // Two session tickets take their places in the first window.
    [40_545, ['transport.tls=true'], 5],
    [43_440, ['transport.initialWindow=30'], 2],
    [43_440, ['links.0.transport=ideal'], 1],
    [40_544, ['transport=ideal', 'links.0.transport={ tls: true }'], 4],
  ])('%i bytes with %j take %i', async (bytes, overrides, roundTrips) => {
    expect(await startupMs(FAST, `catalog.bitrate=${4 * bytes}bps`, ...overrides)).toBeCloseTo(
      100 * roundTrips,
      1,
    );
  });

  /** How long each of a viewer's blocks takes, when it asks for one every two seconds. */
  async function blockTimesMs(...overrides: string[]) {
    const set = [
      FAST,
      'catalog.length={ min: 8s, max: 8s }',
      'nodes.c1.buffer=1 block',
      'links.0.queue=10MB',
      ...overrides,
    ];
    const { transmissions, runUntil } = await openSimulation(DOWNLOAD, set);
    runUntil(3_600_000);
    const of = (type, index) =>
      transmissions.filter(
        ({ message }) => message.type === type && message.object?.index === index,
      );
    return [0, 1, 2].map((index) =>
      Math.round((of('frame', index).at(-1).dueMs - of('request', index)[0].sentMs) / 100),
    );
  }

  test("a connection is used again, and CUBIC's window shrinks while it idles", async () => {
    expect(await blockTimesMs()).toEqual([8, 1, 6]);
  });

  test('a burst that loses its whole tail is made good in a few round trips', async () => {
    const [, second] = await blockTimesMs('links.0.queue=625kB');
    expect(second).toBeGreaterThan(3);
    expect(second).toBeLessThan(15);
  });

  test("BBR's window does not shrink", async () => {
    const [, second, third] = await blockTimesMs('transport.congestion=bbr');
    expect(third).toBeLessThanOrEqual(second);
  });

  test('without keep-alive every request opens one', async () => {
    expect(await blockTimesMs('transport.keepAlive=0s', 'nodes.c1.buffer=3 blocks')).toEqual([
      8, 8, 8,
    ]);
  });
});

describe('under faults', () => {
  const at = async (afterMs, fault) => {
    const { arrivalMs } = (await run(DOWNLOAD, 'sim')).rows[0];
    // A second viewer keeps the arrivals, and so the faults, going.
    return ['run.requests=2', faults({ at: `${arrivalMs + afterMs}ms`, ...fault })];
  };

  test.each([
    [500, 1000],
    [1500, 3000],
  ])('a handshake in a cut of %i ms is repeated after %i', async (cutMs, laterMs) => {
    const set = await at(-1, { for: `${cutMs}ms`, cut: ['origin', 'c1'] });
    expect((await startupMs(...set)) - (await startupMs())).toBeCloseTo(laterMs, -1);
  });

  test('timeouts double during a cut', async () => {
    const set = await at(300, { for: '3s', cut: ['origin', 'c1'], oneWay: true });
    const sentMs = [];
    const watch = ({ name, links }) => {
      const hop = name === 'origin' && links.get('c1').packetHops[0];
      const take = hop && hop.take.bind(hop);
      if (hop) hop.take = (train) => (sentMs.push(train.sentMs), take(train));
    };
    (await openSimulation(DOWNLOAD, set, watch)).runUntil(3_600_000);
    const gapsMs = sentMs.slice(1).map((ms, index) => ms - sentMs[index]);
    const [first, second, third] = gapsMs.filter((ms) => ms >= 300);
    expect([second / first, third / first]).toEqual([expect.closeTo(2), expect.closeTo(4)]);
  });

  test('a cache that comes back has lost its connections, and its peers learn so', async () => {
    const { result } = await run(CHAIN, 'sim', [
      'transport=tcp',
      faults({ at: '3s', for: '1s', kill: 'b1' }),
    ]);
    expect(result.nodes.a1.connectionsReset).toBeGreaterThan(0);
    expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0 });
  });

  test('loss is mended by retransmission, without a retry', async () => {
    const { result } = await run(DOWNLOAD, 'sim', [
      'links.0.loss=1%',
      'transport.congestion=bbr',
      'run.payload=real',
    ]);
    expect(linkOf(result, 'origin', 'c1').retransmissions).toBeGreaterThan(0);
    expect(result.nodes.c1.retries).toBeUndefined();
    expect(result.totals).toMatchObject({ started: 1, corruptFrames: 0 });
  });
});

test('a deep queue delays all who use it', async () => {
  const crowd = ['run.requests=8', 'nodes.c1.arrivals=1/s', 'links.0.bandwidth=5Mbps'];
  const queueMs = async (queue) =>
    linkOf(
      (await run(DOWNLOAD, 'sim', [...crowd, `links.0.queue=${queue}`])).result,
      'origin',
      'c1',
    ).maxQueueMs;
  expect(await queueMs('50ms')).toBeLessThan(55);
  expect(await queueMs('2s')).toBeGreaterThan(500);
});

test('under a degrade, a queue that is given as a time keeps that time, and a size its size', async () => {
  const narrowed = faults({ at: '0s', degrade: ['origin', 'c1'], bandwidth: '5Mbps' });
  const queueMs = async (queue) => {
    const set = ['run.requests=8', 'nodes.c1.arrivals=1/s', narrowed, `links.0.queue=${queue}`];
    return linkOf((await run(DOWNLOAD, 'sim', set)).result, 'origin', 'c1').maxQueueMs;
  };
  expect(await queueMs('50ms')).toBeLessThan(55);
  expect(await queueMs('312500B')).toBeGreaterThan(400);
});

test('a pool is not empty after a warm-up', async () => {
  const opened = async (...set) =>
    linkOf(
      (
        await run(CHAIN, 'sim', [
          'transport=tcp',
          'run.requests=1',
          'nodes.c*.arrivals=4/min',
          'nodes.a*.capacity=0B',
          'nodes.b1.capacity=0B',
          ...set,
        ])
      ).result,
      'origin',
      'b1',
    ).connectionsOpened;
  expect([await opened('run.warmup=0'), await opened('run.warmup=1')]).toEqual([1, 0]);
});

test.each(['demo', NGINX_CHAIN])(
  'packets stay off the broker in %s',
  { tags: 'slow' },
  async (scenario) => {
    const countsOn = async (transport) => {
      const sim = await openSimulation(scenario, [
        `transport=${transport}`,
        'run.payload=sized',
        'run.frame=64KiB',
        'run.end=finished',
      ]);
      await sim.finish();
      const counts = {};
      for (const { from, to } of sim.transmissions)
        counts[`${from} ${to}`] = (counts[`${from} ${to}`] ?? 0) + 1;
      return counts;
    };
    const [ideal, tcp] = [await countsOn('ideal'), await countsOn('tcp')];
    for (const link of Object.keys(tcp))
      expect(tcp[link], link).toBeLessThanOrEqual(2 * ideal[link]);
  },
);

describe('scenarios', () => {
  const settingsOf = async (version) => {
    const set = [
      `version=${version}`,
      'transport=null',
      'links.*.queue=null',
      'nodes.edge.fallback=origin',
    ];
    const { links, nodes, run: spec } = (await prepare(NGINX_CHAIN, 'sim', set)).world.scenario;
    const spare = links.find(({ between }) => between.join() === 'origin,edge');
    return [
      links[0].tcp?.congestion,
      links[0].queue,
      nodes[1].settings.unit,
      spare.latencyMs,
      spec.delayedAfterMs,
    ];
  };

  test('each version has its own defaults', async () => {
    expect(await settingsOf(1)).toEqual([undefined, { bytes: 2 ** 24 }, 'video', 0.1, 150]);
    expect(await settingsOf(2)).toEqual(['cubic', { ms: 100 }, 'segment', 15, 2000]);
  });

  test.each([
    ['patching', 'transport=tcp', /multicasts, which TCP cannot.*transport: ideal/],
    ['demo', 'transport=quic', /transport: "quic" is not known/],
    ['demo', 'transport.congestion=reno', /transport.congestion: "reno" is not known/],
    ['demo', 'transport.keepalive=1s', /Unknown key.*keepAlive/],
    ['demo', 'links.0.queue=5', /a size.*or a time/],
  ])('%s refuses %s', async (preset, setting, message) => {
    await expect(prepare(preset, 'sim', [setting])).rejects.toThrow(message);
  });

  test('version 1 says where a real start would take longer', async () => {
    const said = async (scenario, engine, ...set) =>
      warningsAbout(await prepare(scenario, engine, set)).join();
    const old = ['version=1', 'transport=null'];
    expect(await said(NGINX_CHAIN, 'sim', ...old)).toMatch(
      /real start would take longer.*transport: tcp/,
    );
    expect(await said(NGINX_CHAIN, 'replay', ...old)).toBe('');
    expect(await said(NGINX_CHAIN, 'sim', 'version=1')).toBe('');
    expect(await said(CHAIN, 'sim')).toBe('');
  });
});

describe('a cache of segments', () => {
  const set = [
    'catalog.length={ min: 20s, max: 20s }',
    'nodes.c1.watch={ min: 2s, max: 20s }',
    'transport=ideal',
    'nodes.c1.arrivals=1/h',
  ];

  test('hits the same segments with a network as without', async () => {
    const [sim, replay] = [
      await run(NGINX_CHAIN, 'sim', set),
      await run(NGINX_CHAIN, 'replay', set),
    ];
    const hits = ({ rows }) =>
      rows.slice(0, -1).map(({ prefixFrom, bytes, hitBytes }) => [prefixFrom, bytes, hitBytes]);
    const same = hits(sim).filter((row, index) => row.join() === hits(replay)[index].join());
    expect(same.length / 199).toBeGreaterThan(0.95);
    expect(replay.rows.some(({ bytes, hitBytes }) => hitBytes > 0 && hitBytes < bytes)).toBe(true);
  });
});
