import { describe, expect, test } from 'vitest';
import { frame, request } from '../../../support/messages.js';
import { faults, run } from '../../../support/scenarios.js';
import { openSimulation } from '../../../support/simulation.js';
import { COLD, heldAndPlanned, isCopy, MEMBERS, ofType, SIZED } from './support.js';

/** A run waits for copies as long as it would for a viewer. */
const SHORT = [SIZED, 'run.duration=22s', 'nodes.c1.patience=1min'];

async function expectToRecover(overrides: string[], members = MEMBERS) {
  const { result } = await run('cluster', 'sim', [...SHORT, ...overrides]);
  expect(result.totals).toMatchObject({ failed: 0, abandoned: 0 });
  const [held, planned] = heldAndPlanned(result, members);
  expect(held).toEqual(planned);
  return result;
}

describe('killing a member, then the coordinator, in mid-copy', () => {
  const seeds = Array.from({ length: 20 }, (_, index) => index + 1);

  test.each(seeds)('loses no request and ends as planned, at seed %d', async (seed) => {
    const setting = [
      `seed=${seed}`,
      `nodes.coordinator.reconfiguration=${['scratch', 'mwpm', 'swapping', 'keep'][seed % 4]}`,
      `nodes.coordinator.popularity=${seed % 5 === 0 ? 'estimated' : 'known'}`,
    ];
    // Each fault strikes just after a copy's second block has left, as a run up to then shows.
    const midCopy = async (afterMs, ...struck) => {
      const overrides = [...SHORT, ...setting, faults(...struck)];
      const { transmissions, runUntil } = await openSimulation('cluster', overrides);
      for (let nowMs = afterMs; nowMs < 22_000; nowMs += 500) {
        runUntil(nowMs);
        const found = ofType(transmissions, 'frame').find(
          (each) => isCopy(each) && each.message.object?.index % 4 === 1 && each.sentMs > afterMs,
        );
        if (found) return found;
      }
      throw new Error('No copy was made.');
    };
    const { from, to, sentMs } = await midCopy(0);
    const victim = from === 'origin' ? to : from;
    const comesBack = seed % 3 > 0;
    const first = { at: `${sentMs + 1}ms`, for: comesBack ? '4s' : undefined, kill: victim };
    const secondMs = (await midCopy(sentMs + 500, first)).sentMs + 1;
    const second = { at: `${secondMs}ms`, for: '4s', kill: 'coordinator' };
    const living = MEMBERS.filter((member) => comesBack || member !== victim);
    const result = await expectToRecover([...setting, faults(first, second)], living);
    expect(result.nodes.coordinator.restarts).toBe(1);
    expect(result.nodes.coordinator.plans.find(({ atMs }) => atMs > secondMs).cause).toBe('start');
  });
});

test("a dead member's hottest objects are placed again before the next round", async () => {
  const overrides = ['nodes.coordinator.round=1d', 'nodes.c1.rankChanges.pairs=0'];
  const kill = faults({ at: '2s', kill: 'm1' });
  const { nodes, totals } = await expectToRecover([...overrides, kill], ['m2', 'm3']);
  const [plan, ...others] = nodes.coordinator.plans;
  expect([plan.cause, others, totals.stalls]).toEqual(['members', [], 0]);
  expect(plan.atMs).toBe(3000);
  expect(plan.copies).toBeGreaterThan(0);
  expect(nodes.coordinator.copies).toBe(plan.copies);
  expect(plan.servedMbps).toBeGreaterThan(0.97 * plan.boundMbps);
});

test.each(['known', 'estimated'])(
  'streams outlast a dead coordinator, which gets its map from the members (%s popularity)',
  async (popularity) => {
    const { nodes, totals } = await expectToRecover([
      'nodes.coordinator.round=1d',
      'nodes.c1.rankChanges.pairs=0',
      `nodes.coordinator.popularity=${popularity}`,
      ...(popularity === 'known' ? [] : ['nodes.coordinator.round=25s', 'run.duration=14s']),
      faults({ at: '1s', for: '10s', kill: 'coordinator' }),
    ]);
    expect(totals.stalls).toBe(0);
    expect(nodes.c1).toMatchObject({ failovers: 1, failbacks: 1 });
    const sinceRestart = nodes.coordinator.plans.filter(({ atMs }) => atMs >= 11_000);
    expect(sinceRestart[0]).toMatchObject({ cause: 'start', copies: 0 });
    expect(MEMBERS.map((member) => nodes[member].objects)).toEqual([25, 25, 25]);
  },
);

test.each([
  { pause: 'm2', for: '4s' },
  { pause: 'coordinator', for: '4s' },
  { kill: 'm2', for: '300ms' },
  { kill: 'origin', for: '1s' },
  { flush: 'm2' },
  { flush: 'coordinator' },
  { cut: ['m2', 'coordinator'], for: '4s' },
  { cut: ['m2', 'c1'] },
  { cut: ['m1', 'm2'] },
  { cut: ['coordinator', 'c1'], for: '4s' },
  { surge: 'c1', for: '4s', factor: 4 },
])('the cluster comes through %j', async (fault) => {
  const overrides = ['nodes.coordinator.reconfiguration=mwpm', faults({ at: '1.2s', ...fault })];
  const result = await expectToRecover(overrides);
  expect(result.totals.stalls).toBe(0);
});

test('the plans from before a kill of the coordinator stay in the result', async () => {
  const plansOf = async (...schedule) =>
    (await run('cluster-tcp', 'sim', ['run.duration=45s', faults(...schedule)])).result.nodes
      .coordinator.plans;
  const [first, second, third] = await plansOf();
  // While the copies of the third are being made.
  const at = `${third.atMs + 500}ms`;
  const before = [first, second, { ...third, copyMs: null }];
  expect(await plansOf({ at, kill: 'coordinator' })).toEqual(before);
  const plans = await plansOf({ at, for: '3s', kill: 'coordinator' });
  expect(plans.slice(0, 4)).toEqual([...before, expect.objectContaining({ cause: 'start' })]);
});

test('members that fall silent and come back together keep what they hold', async () => {
  const outage = faults({ at: '1s', for: '2s', kill: 'broker' });
  const steady = ['nodes.coordinator.round=1d', 'nodes.c1.rankChanges.pairs=0'];
  const { coordinator } = (await expectToRecover([...steady, outage])).nodes;
  expect(coordinator).toMatchObject({ membersLost: 3, copies: 0 });
  expect(coordinator.plans).toHaveLength(2);
});

test('flushing the coordinator empties every member, and they fill again', async () => {
  const overrides = [
    SIZED,
    'nodes.coordinator.round=1d',
    faults({ at: '1s', flush: 'coordinator' }),
  ];
  const { measurements, runUntil } = await openSimulation('cluster', overrides);
  const held = () => MEMBERS.map((member) => measurements.node(member).status.objects);
  runUntil(1010);
  expect(held()).toEqual([0, 0, 0]);
  runUntil(20_000);
  expect(held()).toEqual([25, 25, 25]);
});

test.each([1, 2, 3])(
  'the map survives the loss of one message in five, at seed %d',
  async (seed) => {
    const lossy = MEMBERS.flatMap((member) =>
      ['coordinator', 'origin'].map((other) => {
        return { at: '0s', for: '10s', degrade: [member, other], loss: '20%' };
      }),
    );
    await expectToRecover([`seed=${seed}`, COLD, faults(...lossy)]);
  },
);

test("members copy from the coordinator's fallback while its parent is dead", async () => {
  const { nodes } = await expectToRecover([
    COLD,
    'nodes.spare={ role: origin }',
    'nodes.coordinator.fallback=spare',
    faults({ at: '1s', kill: 'origin' }),
  ]);
  expect(MEMBERS.map((member) => nodes[member].objects)).toEqual([25, 25, 25]);
});

test('a member whose map entry is out of date sends the request on to the origin', async () => {
  const { simulation, transmissions, runUntil } = await openSimulation('cluster', [COLD]);
  simulation.deliver(
    'coordinator',
    'm1',
    1,
    request('late', { id: 1e6, video: 39, deliverTo: 'c1' }),
  );
  simulation.deliver('m2', 'm1', 1, request('peer', { id: 2e6, video: 39 }));
  runUntil(200);
  const steps = (id) =>
    transmissions
      .filter(({ message }) => message.id === id)
      .map(({ from, to, message }) => `${from} ${message.status ?? message.type} ${to}`);
  expect(steps(1e6)).toEqual(['m1 request origin', 'origin 200 c1']);
  expect(steps(2e6)).toEqual(['m1 504 m2']);
});

test('malformed, stale and impossible messages are logged and change nothing', async () => {
  const opened = await openSimulation('cluster', [SIZED, 'nodes.coordinator.round=1d']);
  const { simulation, measurements, logs, runUntil } = opened;
  const order = { type: 'order', stamp: '0:0', drop: [] };
  const stock = { type: 'stock', stamp: 'x', added: [], dropped: [] };
  runUntil(10);
  for (const [from, to, message, reason] of [
    ['coordinator', 'm1', { ...order, drop: 'all' }, 'malformed order'],
    ['coordinator', 'm1', { ...order, stamp: '0:7', drop: [0, 1, 2] }, 'stale order'],
    ['coordinator', 'm1', { ...order, copy: 1e6 }, 'impossible order'],
    ['coordinator', 'm2', { ...order, copy: 150, source: 'nobody' }, 'impossible order'],
    ['c1', 'm1', { type: 'purge' }, 'purge from a stranger'],
    ['origin', 'm1', frame(1e6), 'duplicate or stale frame'],
    ['m2', 'm1', { type: 'reset', id: 1e6, connection: '#1' }, 'duplicate or stale reset'],
    ['c1', 'coordinator', stock, 'impossible stock'],
    ['m1', 'coordinator', { ...stock, added: [1e6] }, 'impossible stock'],
    ['m1', 'coordinator', { ...stock, since: 'y', dropped: [0] }, 'stock out of sequence'],
  ]) {
    simulation.deliver(from, to, simulation.nowMs, message);
    runUntil(simulation.nowMs + 1);
    expect(logs).toContain(`${to}: ignored: ${reason}`);
  }
  runUntil(2000);
  expect(MEMBERS.map((member) => measurements.node(member).status.objects)).toEqual([25, 25, 25]);
  expect(measurements.node('coordinator').counters.has('copies')).toBe(false);
});

test('a flush at time 0 reaches the members', async () => {
  const { measurements, runUntil } = await openSimulation('cluster', [
    SIZED,
    faults({ at: '0s', flush: 'coordinator' }),
  ]);
  runUntil(1);
  expect(MEMBERS.map((member) => measurements.node(member).status.objects)).toEqual([0, 0, 0]);
});
