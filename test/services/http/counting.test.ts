// What is fetched for whom, and how it is counted.
import { describe, expect, test } from 'vitest';
import { warningsAbout } from '../../../testbed/engines/experiment.js';
import { faults, fixture, prepare, run } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';

const caseOf = (name: string) => fixture(`delivery/${name}.yaml`);
const on = async (engine, name, ...set) => (await run(caseOf(name), engine, set)).result;
const sim = (name, ...set) => on('sim', name, ...set);
const hitShare = ({ nodes: { edge } }) => edge.hits / edge.requests;

describe('a fetch belongs to its object', () => {
  test.each([
    [[]],
    [['transport=ideal']],
    [['nodes.edge.unit=video']],
    [['nodes.edge.role=proxy']],
    [['nodes.edge.coalesce=false']],
  ])('so a download that is given up does not hold up the next (%j)', async (set) => {
    expect((await sim('abandoned-download', ...set)).totals.startupMs.max).toBeLessThan(1500);
  });

  test('so a larger cache does not make a viewer quit when its uplink falls', async () => {
    expect((await sim('falling-uplink')).totals).toMatchObject({ started: 1, abandoned: 0 });
  });

  test.each(['cubic', 'bbr'])(
    'so equal misses take equally long with %s, the first too',
    async (congestion) => {
      const { transmissions, finish } = await openSimulation(caseOf('equal-misses'), [
        `transport.congestion=${congestion}`,
      ]);
      await finish();
      const timesMs = [0, 1, 2].map((index) => {
        const own = transmissions.filter(
          ({ from, to, message }) => [from, to].includes('city') && message.object.index === index,
        );
        return own.at(-1).dueMs - own[0].sentMs;
      });
      expect(timesMs).toEqual(Array(3).fill(expect.closeTo(timesMs[0], 0)));
    },
  );
});

describe('requests', () => {
  test.each([[[]], [['nodes.edge={ role: proxy, parent: origin, capacity: 1GB }']]])(
    'for whole videos are one for each viewer, however many watch at once (%j)',
    { tags: 'slow' },
    async (set) => {
      expect((await sim('many-sessions', ...set)).nodes.edge.requests).toBe(9000);
    },
  );

  test.each(['sim', 'replay'])('at the origin are the misses below it, on %s', async (engine) => {
    const { nodes, totals } = await on(engine, 'origin-requests');
    expect([nodes.edge.requests - nodes.edge.hits, nodes.origin.requests]).toEqual([600, 600]);
    expect(totals).toMatchObject({ originBytes: 30e6, originOffload: 0 });
    expect(nodes.origin.responses).toEqual({ 200: 600 });
  });

  test.each([
    ['a cache of videos', ['nodes.edge.unit=video']],
    ['a proxy', ['nodes.edge.role=proxy', 'catalog.prefix=3 blocks', 'run.warmup=500']],
    ['a transcoder', ['nodes.edge.role=transcoder', 'run.warmup=500']],
    [
      'two tiers',
      ['nodes.top={ role: cache, parent: origin, capacity: 30MB }', 'nodes.edge.parent=top'],
    ],
  ])(
    "through %s bring the origin's bytes on replay that they do on sim",
    { tags: 'slow' },
    async (_, set) => {
      const apart = [
        'transport=ideal',
        'catalog.videos=30',
        'nodes.city.arrivals=0.1/h',
        'run.requests=60',
        ...set,
      ];
      const [replayed, simulated] = [
        await on('replay', 'origin-requests', ...apart),
        await sim('origin-requests', ...apart),
      ];
      expect(replayed.totals.originOffload).toBeGreaterThan(0.1);
      expect(replayed.totals.originBytes / simulated.totals.originBytes).toBeCloseTo(1, 1);
    },
  );
});

describe('a hit', () => {
  test('on replay is one on sim, though the cache holds only seconds of a channel', async () => {
    const [replayed, simulated] = [
      await on('replay', 'small-live-cache'),
      await sim('small-live-cache'),
    ];
    expect(hitShare(simulated)).toBeGreaterThan(0.95);
    expect(hitShare(replayed)).toBeCloseTo(hitShare(simulated), 2);
  });

  test.each([
    ['small-live-cache', []],
    ['video-ttl', ['nodes.edge.ttl=1h', 'catalog.videos=20']],
  ])('is what the origin did not send, in %s', { tags: 'slow' }, async (name, set) => {
    const { totals } = await sim(name, ...set);
    expect(totals.originOffload).toBeGreaterThan(0.5);
    expect(totals.byteHitRatio).toBeCloseTo(totals.originOffload, 6);
  });

  test.each(
    ['sim', 'replay'].flatMap((engine) => ['video', 'segment'].map((unit) => [engine, unit])),
  )('is never past its ttl, on %s in a cache of %ss', { tags: 'slow' }, async (engine, unit) => {
    const { totals, nodes } = await on(engine, 'video-ttl', `nodes.edge.unit=${unit}`);
    expect([nodes.edge.servedBytes.hit, nodes.edge.expirations > 1000]).toEqual([0, true]);
    expect(totals.originOffload).toBeLessThan(0.01);
  });
});

test.each([[[]], [['nodes.city.live=0%', 'nodes.city.delay=5 blocks']]])(
  'a surge joins a channel as far behind as others would (%j)',
  async (set) => {
    const { liveLatencyMs } = (await sim('surge-to-channel', ...set)).totals;
    expect(liveLatencyMs.p50).toBeGreaterThan(set.length > 0 ? 10_000 : 6000);
  },
);

describe('a fault after the last arrival', () => {
  test.each([
    { cut: ['origin', 'city'] },
    { kill: 'origin' },
    { pause: 'origin' },
    { degrade: ['origin', 'city'], bandwidth: '1Mbps' },
  ])('strikes those who still watch: %j', { tags: 'slow' }, async (effect) => {
    const result = await sim('late-fault', faults({ at: '30s', for: '20s', ...effect }));
    expect(result.totals.stalls).toBeGreaterThanOrEqual(20);
    expect(result.faults).toMatchObject([{ id: '0.0', atMs: 30_000, viewersAffected: 20 }]);
  });

  test('repeats for as long as the run lasts', async () => {
    const { faults: struck, measuredMs } = await sim(
      'late-fault',
      faults({ at: '1s', for: '1ms', every: '10s', pause: 'origin' }),
    );
    expect(struck).toHaveLength(Math.ceil((measuredMs - 1000) / 10_000));
    expect(measuredMs).toBeGreaterThan(120_000);
  });

  test('that comes too late is told of, before the run if that is certain', async () => {
    const late = (at) => faults({ at, kill: 'origin' });
    const warnings = async (...set) =>
      warningsAbout(await prepare(caseOf('late-fault'), 'sim', set));
    expect(await warnings(late('3min'))).toEqual([]);
    expect((await sim('late-fault', late('3min'))).caveats).toEqual([
      expect.stringMatching(/^faults.0 did not strike/),
    ]);
    expect(await warnings(late('3min'), 'run.end=started')).toEqual([
      expect.stringMatching(/will not strike.*run.end: finished/),
    ]);
    expect(await warnings(faults({ at: '30s', for: '1s', surge: 'city', factor: 2 }))).toEqual([
      expect.stringContaining('will not strike'),
    ]);
  });
});

describe('a parent that answers its probes late', () => {
  const slow = (latency, more = {}) =>
    faults({ at: '0s', degrade: ['origin', 'edge'], latency, oneWay: true, ...more });

  test('is left for the fallback, and taken back when it is quick again', async () => {
    const { totals, nodes } = await sim('late-probes', slow('5s', { for: '40s' }));
    expect(totals.failed).toBe(0);
    expect(nodes.edge).toMatchObject({ failovers: 1, failbacks: 1 });
  });

  test('is kept while that is within the timeout', async () => {
    expect((await sim('late-probes', slow('900ms'))).nodes.edge.failovers).toBeUndefined();
  });
});
