import { describe, expect, test } from 'vitest';
import { sum } from '../../../../model/statistics.js';
import { Cluster } from '../../../../services/roles/cluster/cluster.js';
import { createPopularity } from '../../../../services/roles/cluster/popularity.js';
import { arrivalsOf } from '../../../../services/world.js';
import { request } from '../../../support/messages.js';
import { medianStartupMs, prepare, run } from '../../../support/scenarios.js';
import { openSimulation } from '../../../support/simulation.js';
import { COLD, heldAndPlanned, isCopy, MEMBERS, ofType, SIZED, trafficBytes } from './support.js';

const SEGMENT_BYTES = 31_250;
const method = (name) => `nodes.coordinator.reconfiguration=${name}`;

async function finished(overrides: string[]) {
  const opened = await openSimulation('cluster', [SIZED, ...overrides]);
  await opened.finish();
  return opened;
}

/** The most bytes in any one second. */
const peakBytes = (frames) =>
  Math.max(
    ...frames.map(({ sentMs: fromMs }) =>
      sum(
        frames
          .filter(({ sentMs }) => sentMs >= fromMs && sentMs < fromMs + 1000)
          .map(({ message }) => message.bytes),
      ),
    ),
  );

describe.each(['scratch', 'mwpm', 'swapping', 'keep'])('reconfiguring by %s', (name) => {
  test('costs no viewer a frame, and moves the bytes that it counts', async () => {
    const { result } = await run('cluster', 'sim', [method(name)]);
    const { rounds, copies, copiedBytes } = result.nodes.coordinator;
    expect(result.totals).toMatchObject({ failed: 0, stalls: 0, corruptFrames: 0, copiedBytes });
    expect(rounds).toBe(5);
    expect(copies).toBeGreaterThan(rounds);
    expect(copiedBytes).toBe(copies * 4 * SEGMENT_BYTES);
    expect(trafficBytes(result, 'copy')).toBe(copiedBytes);
    const [held, planned] = heldAndPlanned(result);
    expect(held).toEqual(planned);
  });

  test('gives the plans of replay, where each is done before the next', async () => {
    const overrides = [method(name), SIZED, 'nodes.m*.copyRate=20Mbps', 'links.0.latency=5ms'];
    const [sim, replay] = await Promise.all(
      ['sim', 'replay'].map(async (engine) => (await run('cluster', engine, overrides)).result),
    );
    const plansOf = ({ nodes }) => nodes.coordinator.plans.map((plan) => ({ ...plan, copyMs: 0 }));
    expect(plansOf(sim)).toEqual(plansOf(replay));
    expect(sim.totals.copies).toBe(replay.totals.copies);
    expect(sim.totals.byteHitRatio).toBeCloseTo(replay.totals.byteHitRatio, 1);
    expect(replay.nodes.coordinator).toMatchObject({ copyMs: null, memberChanges: null });
  });
});

describe('the way of the video', () => {
  test('goes round the coordinator, and takes as long as through a proxy', async () => {
    const { result, rows } = await run('cluster', 'sim', [SIZED, 'nodes.m*.bandwidth=1Gbps']);
    const own = result.links.filter(({ from, to }) => [from, to].includes('coordinator'));
    expect(own.flatMap(({ bytesByTraffic }) => Object.keys(bytesByTraffic))).toEqual([]);
    // 5 ms each way, 0.1 ms to the member, and 2.5 ms for a block; the origin is 100 ms further.
    expect(medianStartupMs(rows, 'local')).toBeCloseTo(12.6, 1);
    expect(medianStartupMs(rows, 'origin')).toBeCloseTo(212.5, 1);
  });

  test('counts each change of member that the frames show', async () => {
    const { transmissions, measurements } = await finished([]);
    const senders = new Map<string, string>();
    for (const { from, to, session, message } of ofType(transmissions, 'frame')) {
      if (to === 'c1' && from !== 'origin') senders.set(`${session} ${message.object.index}`, from);
    }
    const changes = [...senders].filter(([key, sender]) => {
      const [transfer, index] = key.split(' ');
      return (senders.get(`${transfer} ${Number(index) - 1}`) ?? sender) !== sender;
    });
    const counted = measurements.node('coordinator').counters.get('memberChanges');
    expect(changes.length).toBeGreaterThan(10);
    // The last wants of the run are still on their way.
    expect(Math.abs(counted - changes.length)).toBeLessThanOrEqual(1);
  });

  test('leads to the origin when the members have no bandwidth left', async () => {
    const { result } = await run('cluster', 'sim', [SIZED, 'nodes.m*.bandwidth=2Mbps']);
    expect(result.nodes.coordinator.objectsTurnedAway).toBeGreaterThan(10);
    expect(result.totals).toMatchObject({ failed: 0, stalls: 0 });
  });

  test("never exceeds a member's bandwidth, over all its links together", async () => {
    const { transmissions } = await finished([
      method('scratch'),
      'nodes.m*.bandwidth=3Mbps',
      'nodes.m*.copyRate=1Mbps',
      'nodes.c2={ role: community, parent: coordinator, arrivals: 3/s, buffer: 3s }',
    ]);
    for (const member of MEMBERS) {
      const frames = ofType(transmissions, 'frame').filter(({ from }) => from === member);
      expect(new Set(frames.map(({ to }) => to)).size).toBeGreaterThan(1);
      expect(peakBytes(frames)).toBeGreaterThanOrEqual(375_000 - SEGMENT_BYTES);
      expect(peakBytes(frames)).toBeLessThanOrEqual(375_000 + SEGMENT_BYTES);
    }
  });

  test('leads to the origin for versions other than the original', async () => {
    const renditions = 'catalog.versions=[100%, 50%]';
    const { simulation, transmissions, runUntil } = await openSimulation('cluster', [renditions]);
    for (let video = 0; video < 40; video++) {
      simulation.deliver(
        'c1',
        'coordinator',
        0,
        request(`small-${video}`, { video, rendition: 1 }),
      );
    }
    runUntil(500);
    const frames = ofType(transmissions, 'frame').filter(
      ({ message }) => message.object.rendition === 1,
    );
    expect(frames.map(({ from, to }) => `${from} ${to}`)).toEqual(Array(40).fill('origin c1'));
  });
});

describe('a copy', () => {
  test('comes from a member or the origin, no faster than the copy rate', async () => {
    const { transmissions } = await finished([method('scratch'), 'nodes.m*.copyRate=1Mbps']);
    const copies = ofType(transmissions, 'frame').filter(isCopy);
    expect(new Set(copies.map(({ from }) => from))).toEqual(new Set(['origin', ...MEMBERS]));
    for (const member of MEMBERS) {
      const frames = copies.filter(({ to }) => to === member);
      // Sources differ in distance and load, so one block may slip into the next second.
      expect(peakBytes(frames)).toBeLessThanOrEqual(125_000 + 2 * SEGMENT_BYTES);
      const seconds = (frames.at(-1).sentMs - frames[0].sentMs) / 1000;
      expect(frames.length * SEGMENT_BYTES).toBeLessThanOrEqual(
        125_000 * seconds + 2 * SEGMENT_BYTES,
      );
    }
  });

  test('is served only once all of it is there', async () => {
    const { transmissions } = await finished([COLD, method('scratch')]);
    const arrivedMs = new Map<string, number>();
    let sent = 0;
    for (const { from, to, sentMs, dueMs, message } of ofType(transmissions, 'frame')) {
      const { video, index } = message.object;
      if (MEMBERS.includes(to)) arrivedMs.set(`${to} ${video} ${index}`, dueMs);
      if (!MEMBERS.includes(from)) continue;
      const lastBlock = index - (index % 4) + 3;
      if (sentMs >= arrivedMs.get(`${from} ${video} ${lastBlock}`)) sent++;
      else expect.fail(`${from} sent block ${index} of video ${video} at ${sentMs} ms`);
    }
    expect(sent).toBeGreaterThan(300);
  });
});

describe('a cluster in a tree', () => {
  const tree = [
    'nodes.b1={ role: proxy-b, parent: origin, capacity: 200 blocks }',
    'nodes.a1={ role: proxy-a, parent: coordinator, capacity: 40 blocks }',
    'nodes.coordinator.parent=b1',
    'nodes.c1.parent=a1',
    'links=[{ between: [origin, b1], latency: 50ms }, { between: [coordinator, a1], latency: 9ms }]',
  ];

  test.each(['sim', 'replay'])('serves the proxies below it on %s', async (engine) => {
    const { result } = await run('cluster', engine, tree);
    expect(Object.keys(result.totals.byPrefixFrom)).toEqual(['local', 'origin', 'parent']);
    expect(result.totals.failed + result.totals.stalls + result.totals.corruptFrames).toBe(0);
    expect(result.nodes.b1.requests).toBe(result.totals.requests);
  });
});

describe('popularity', () => {
  const steady = [COLD, 'nodes.c1.rankChanges.pairs=0'];

  test.each(['100%', '{ min: 10%, max: 90% }', '{ min: 1s, max: 9s }'])(
    'that is estimated comes to the known one, when viewers watch %s',
    async (watch) => {
      const popularityBy = async (...overrides) => {
        const all = [...steady, `nodes.c1.watch=${watch}`, ...overrides];
        const cluster = new Cluster((await prepare('cluster', 'replay', all)).world, 'coordinator');
        const popularity = createPopularity(cluster, 0);
        const arrivals = arrivalsOf(cluster.world, cluster.communities[0]);
        while (arrivals.nextMs < 1e7) popularity.observe(arrivals.take());
        return popularity.demandsAt(1e7);
      };
      const known = await popularityBy();
      const estimated = await popularityBy('nodes.coordinator.popularity=estimated');
      const error = sum(known.map((demand, object) => Math.abs(demand - estimated[object])));
      expect(error / sum(known)).toBeLessThan(0.05);
    },
  );

  test('that is estimated follows the ranks, though worse than the known one', async () => {
    const hitRatio = async (...overrides) => {
      const long = ['run.duration=20min', 'nodes.c1.rankChanges.pairs=1', ...overrides];
      return (await run('cluster', 'replay', long)).result.totals.byteHitRatio;
    };
    const known = await hitRatio();
    const estimated = await hitRatio('nodes.coordinator.popularity=estimated');
    const frozen = await hitRatio('nodes.coordinator.round=1d');
    expect(estimated).toBeLessThan(known);
    expect(estimated).toBeGreaterThan(frozen + 0.1);
  });

  test('that is estimated carries over from the warm-up', async () => {
    const overrides = [SIZED, 'nodes.coordinator.popularity=estimated'];
    const firstPlan = async (engine) =>
      (await run('cluster', engine, overrides)).result.nodes.coordinator.plans[0];
    expect({ ...(await firstPlan('sim')), copyMs: null }).toEqual(await firstPlan('replay'));
  });
});
