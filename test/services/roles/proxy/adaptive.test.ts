import { describe, expect, test } from 'vitest';
import { CHAIN, arrivedBetween, faults, run } from '../../../support/scenarios.js';
import { openSimulation } from '../../../support/simulation.js';

describe('beats the thesis', () => {
  test.each([
    [10, 'lrlfu', 'pyramid'],
    [150, 'lru-i', 'fixed'],
  ])(
    'at drift distance %d, where %s with %s segments is its best',
    async (distance, policy, kind) => {
      const hitsWith = async (...set) => {
        set.push('run.requests=30000', `nodes.c1.drift.distance=${distance}`);
        return (await run('thesis-single', 'replay', set)).result.totals.byteHitRatio;
      };
      const best = await hitsWith(`nodes.p1.policy=${policy}`, `nodes.p1.segments=${kind}`);
      expect(await hitsWith('nodes.p1.policy=adaptive')).toBeGreaterThan(best + 0.005);
    },
  );

  test('among siblings, who miss little but first requests', async () => {
    const set = ['nodes.a*.policy=adaptive', 'run.requests=40000'];
    const { rows } = await run('thesis-cooperative', 'replay', set);
    const misses = rows.filter((row) => row.prefixFrom === 'origin').length;
    expect(misses).toBeLessThan(1.01 * new Set(rows.map((row) => row.video)).size);
  });
});

/** Each proxy has room for 60 of the 100 prefixes. */
const PAIR = [
  'nodes.a*.policy=adaptive',
  'nodes.a*.capacity=300 blocks',
  'catalog.length={min: 1s, max: 1s}',
  'run.payload=sized',
];

describe('over the network', () => {
  test(
    'starts follow replay, and none is delayed where LRLFU delays many',
    { tags: 'slow' },
    async () => {
      const set = [...PAIR, 'run.duration=40s'];
      const [sim, replay] = [await run(CHAIN, 'sim', set), await run(CHAIN, 'replay', set)];
      const same = sim.rows.filter((row, i) => row.prefixFrom === replay.rows[i].prefixFrom);
      expect(same.length / sim.rows.length).toBeGreaterThan(0.99);
      expect(sim.result.totals.delayedStartRatio).toBe(0);
      const lrlfu = await run(CHAIN, 'sim', [...set, 'nodes.a*.policy=lrlfu']);
      expect(lrlfu.result.totals.delayedStartRatio).toBeGreaterThan(0.05);
      expect(lrlfu.result.nodes.a1.siblingNotices).toBeUndefined();
    },
  );

  test('counts just the notices that cross the link', async () => {
    const sim = await openSimulation(CHAIN, [...PAIR, 'run.warmup=0']);
    await sim.finish();
    const notices = sim.transmissions.filter((t) => t.from === 'a1' && t.message.type === 'notice');
    expect(notices.length).toBeGreaterThan(20);
    expect(sim.measurements.node('a1').counters.get('siblingNoticeBytes')).toBe(
      64 * notices.length,
    );
  });

  test('sends none to a sibling with another policy', async () => {
    const set = [...PAIR, 'nodes.a2.policy=lrlfu', 'run.warmup=0'];
    const { result } = await run(CHAIN, 'sim', set);
    expect(result.nodes.a1.prefixesBorrowed).toBeGreaterThan(0);
    expect(result.nodes.a1.siblingNotices).toBeUndefined();
  });

  test.each([
    [{ kill: 'a2', for: '5s' }],
    [{ flush: 'a2' }],
    [{ pause: 'a2', for: '5s' }],
    [{ cut: ['a1', 'a2'], for: '20s' }],
    [{ degrade: ['a1', 'a2'], loss: '70%', for: '20s' }],
  ])('the group holds every prefix again after %j', { tags: 'slow' }, async (fault) => {
    const set = [...PAIR, 'catalog.prefix=1 block', 'nodes.a*.capacity=60 blocks'];
    set.push('nodes.c*.watch=1 block', 'run.duration=200s', faults({ at: '5s', ...fault }));
    const sim = await openSimulation(CHAIN, set);
    await sim.finish();
    const inventories = sim.transmissions.filter(({ message }) => message.type === 'inventory');
    expect(inventories.map(({ from }) => from)).toContain('a2');
    const late = arrivedBetween(sim.measurements.ledger.rows(Infinity), 150_000, Infinity);
    expect(late.filter((row) => row.prefixFrom === 'origin').length).toBeLessThanOrEqual(2);
    expect(late.length).toBeGreaterThan(400);
  });

  test('a notice out of turn brings the inventory, and impossible ones are survived', async () => {
    const sim = await openSimulation(CHAIN, [...PAIR, 'nodes.c*.arrivals=1/d']);
    const notice = { type: 'notice', serial: 7, video: 1, isHeld: true };
    sim.simulation.deliver('a2', 'a1', 1, notice);
    sim.simulation.deliver('a2', 'a1', 2, { ...notice, video: 100 });
    sim.simulation.deliver('b1', 'a1', 3, notice);
    sim.simulation.deliver('a2', 'a1', 4, { type: 'inventory', serial: 0, bits: Uint8Array.of(1) });
    sim.simulation.deliver('c1', 'a1', 5, { type: 'inventory-request' });
    sim.runUntil(100);
    const talk = sim.transmissions.filter(({ message }) => message.type.includes('inventory'));
    expect(talk.map(({ from, message }) => [from, message.type])).toEqual([
      ['a1', 'inventory-request'],
      ['a2', 'inventory'],
    ]);
    expect(sim.measurements.node('a1').counters.get('ignoredMessages')).toBe(5);
  });
});
