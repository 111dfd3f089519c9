// Ordinary scenarios in which delivery must not go wrong, on either transport.
import { describe, expect, test } from 'vitest';
import { CHAIN, faults, fixture, run } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';

const sum = (values) => values.reduce((a, b) => a + b, 0);
const linkOf = (result, a, b) => result.links.find(({ from, to }) => from === a && to === b);

describe.each(['ideal', 'tcp', '{ congestion: bbr }'])('on %s', (transport) => {
  const sim = async (name, ...overrides) =>
    (await run(fixture(`delivery/${name}.yaml`), 'sim', [`transport=${transport}`, ...overrides]))
      .result;

  test.each(['16MiB', '100kB'])(
    'a block larger than a queue of %s arrives',
    { tags: 'slow' },
    async (queue) => {
      const { totals } = await sim(
        'large-block',
        `links=[{ between: [origin, c1], queue: ${queue} }]`,
      );
      expect(totals).toMatchObject({ started: 5, failed: 0, stalls: 0 });
    },
  );

  test('video plays through a last mile with a small queue', { tags: 'slow' }, async () => {
    const { totals, communities } = await sim('last-mile-queue', 'nodes.c1.access.queue=30kB');
    expect(totals).toMatchObject({ failed: 0, stalls: 0 });
    expect(totals.lastMileDrops > 0).toBe(transport !== 'ideal');
    expect(communities.c1.lastMileDrops).toBe(totals.lastMileDrops);
  });

  test('a link is back to its rate when a fault ends', async () => {
    const { totals, timeline } = await sim('degrade-outlives', 'run.duration=30s');
    expect(totals.failed).toBe(0);
    expect(sum(timeline.slice(15).map((step) => step.stalls))).toBe(0);
  });

  test('later blocks in the cache do not hold up the first', { tags: 'slow' }, async () => {
    const short = 'run.duration=20s';
    const warm = await sim('cached-blocks-first', short);
    const empty = await sim('cached-blocks-first', short, 'nodes.b1.capacity=1B');
    expect(warm.totals.startupMs.p50).toBeLessThanOrEqual(1.02 * empty.totals.startupMs.p50);
  });

  test.each([
    [[]],
    [['nodes.c1.access={ loss: 5% }']],
    [[faults({ at: '3s', for: '500ms', every: '2s', cut: ['c1', 'p1'], oneWay: true })]],
  ])(
    'with nothing from the origin every byte is a hit, under %j',
    { tags: 'slow' },
    async (overrides) => {
      const { totals } = await sim(
        'lost-open',
        'run.duration=20s',
        'nodes.c1.patience=2min',
        ...overrides,
      );
      expect(totals).toMatchObject({
        originBytes: 0,
        byteHitRatio: 1,
        originOffload: 1,
        failed: 0,
      });
    },
  );

  test('a cache counts what it sent by where it had it from', { tags: 'slow' }, async () => {
    const surge = faults({ at: '2s', for: '1s', surge: 'c1', factor: 11, video: 99 });
    const { result } = await run(CHAIN, 'sim', [
      `transport=${transport}`,
      surge,
      'nodes.a*.siblings=[]',
      'links.3=null',
    ]);
    const { hit, coalesced, miss } = result.nodes.a1.servedBytes;
    expect(Math.min(hit, coalesced, miss)).toBeGreaterThan(0);
    expect(hit + coalesced + miss).toBe(linkOf(result, 'a1', 'c1').bytesByTraffic.video);
    expect(miss / linkOf(result, 'b1', 'a1').bytesByTraffic.video).toBeCloseTo(1, 1);
    const toViewers = sum(result.timeline.map((step) => step.viewerBytes));
    expect(result.totals.originOffload).toBeCloseTo(1 - result.totals.originBytes / toViewers, 9);
  });

  test('a viewer who gives up cancels what it had asked for', async () => {
    const set = [
      'run.requests=1',
      'nodes.c1.patience=1s',
      'links=[{ between: [origin, c1], bandwidth: 1Mbps, queue: 20kB }]',
    ];
    const { runUntil, transmissions } = await openSimulation(fixture('delivery/large-block.yaml'), [
      `transport=${transport}`,
      ...set,
    ]);
    runUntil(3_600_000);
    expect(transmissions.at(-1).sentMs - transmissions[0].sentMs).toBeLessThan(1600);
  });

  const narrowCluster = (link) => [
    `transport=${transport}`,
    `links.${link}.bandwidth=1Mbps`,
    `links.${link}.queue=200ms`,
    'run.payload=sized',
  ];

  test("a cluster's nodes share the link from the origin", { tags: 'slow' }, async () => {
    const { result } = await run('cluster', 'sim', narrowCluster(0));
    const used = result.links.filter(
      ({ from, bytesByTraffic }) => from === 'origin' && Object.keys(bytesByTraffic).length > 0,
    );
    expect(used.length).toBeGreaterThan(2);
    expect(sum(used.map(({ meanMbps }) => meanMbps))).toBeLessThan(1.02);
    expect(sum(used.map(({ meanMbps }) => meanMbps))).toBeGreaterThan(0.7);
  });

  test("a cluster's nodes share the link to the viewers", { tags: 'slow' }, async () => {
    let bytes = 0;
    const watch = ({ name }, service) => {
      if (name !== 'c1') return;
      const { client } = service.reception;
      const take = client.take.bind(client);
      client.take = (frame, from) => {
        if (client.fetches.get(frame.id)?.lacks(frame)) bytes += frame.bytes;
        take(frame, from);
      };
    };
    (
      await openSimulation('cluster', [...narrowCluster(1), 'links.1.bandwidth=3Mbps'], watch)
    ).runUntil(25_000);
    expect((8 * bytes) / 25e6).toBeLessThan(1.02 * 3);
    expect((8 * bytes) / 25e6).toBeGreaterThan(0.7 * 3);
  });
});
