import { describe, expect, test } from 'vitest';
import { frame, request } from '../support/messages.js';
import { CHAIN, arrivedBetween, faults, medianStartupMs, run } from '../support/scenarios.js';
import { openSimulation } from '../support/simulation.js';

const of = (community, rows) => rows.filter((row) => row.community === community);

test(
  'a fault on one link leaves an unrelated branch exactly as it was',
  { tags: 'slow' },
  async () => {
    const settings = ['run.duration=8s'];
    const quiet = await run('demo', 'sim', settings);
    const hit = await run('demo', 'sim', [
      ...settings,
      faults({ at: '2s', for: '3s', cut: ['origin', 'b1'] }),
    ]);
    for (const community of ['c4', 'c5', 'c6'])
      expect(of(community, hit.rows)).toEqual(of(community, quiet.rows));
    expect(of('c1', hit.rows)).not.toEqual(of('c1', quiet.rows));
  },
);

test('lost frames are sent again by their connection', async () => {
  const { result } = await run(CHAIN, 'sim', ['links.4.loss=2%']);
  const { retransmissions } = result.links.find(({ from, to }) => from === 'a1' && to === 'c1');
  expect(retransmissions).toBeGreaterThan(5);
  expect(result.nodes.c1.retries).toBeUndefined();
  expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0 });
  expect(result.totals.stalls).toBeLessThan(retransmissions / 2);
});

test('a transfer resumes at the first missing block', { tags: 'slow' }, async () => {
  const overrides = ['catalog.length={min: 20s, max: 20s}', 'nodes.c*.buffer=1s', 'run.warmup=0'];
  const sim = await openSimulation(CHAIN, [
    ...overrides,
    faults({ at: '3s', for: '2s', cut: ['a1', 'c1'] }),
  ]);
  sim.runUntil(30_000);
  const segments = sim.transmissions
    .filter(({ to, session }) => to === 'c1' && session === 'c1-1')
    .map(({ message }) => message.object?.index);
  expect(segments.toSorted((a, b) => a - b)).toEqual([...Array(100).keys()]);
  expect(sim.measurements.ledger.sessions.get('c1-1').stalls).toHaveLength(1);
});

test('a silent sibling is passed over, then tried again', async () => {
  const sim = await openSimulation(CHAIN, [
    'timeouts.siblingRetry=3s',
    faults({ at: '0s', for: '8s', pause: 'a2' }),
  ]);
  sim.runUntil(15_000);
  const asks = sim.transmissions.filter(
    ({ from, to, message }) => from === 'a1' && to === 'a2' && message.type === 'request',
  );
  const whileSilent = asks.map(({ sentMs }) => sentMs).filter((ms) => ms < 8000);
  const gaps = whileSilent.slice(1).map((ms, i) => ms - whileSilent[i]);
  expect(gaps.every((ms) => ms < sim.world.scenario.timeouts.siblingMs || ms >= 3000)).toBe(true);
  expect(gaps.some((ms) => ms >= 3000)).toBe(true);
  const rows = of('c1', sim.measurements.ledger.rows(15_000));
  expect(
    arrivedBetween(rows, 0, 8000).every(
      (row) => row.startupMs < 500 && row.prefixFrom !== 'sibling',
    ),
  ).toBe(true);
  expect(arrivedBetween(rows, 8000, 15_000).some((row) => row.prefixFrom === 'sibling')).toBe(true);
});

test.each([
  ['c2', 'a1', 'a2'],
  ['a1', 'origin', 'b1'],
])('%s moves to its fallback %s while %s is dead, and back', async (node, fallback, parent) => {
  const sim = await openSimulation(CHAIN, [
    `nodes.${node}.fallback=${fallback}`,
    faults({ at: '3s', for: '6s', kill: parent }),
  ]);
  sim.runUntil(15_000);
  const times = sim.transmissions
    .filter(({ from, to }) => from === node && to === fallback)
    .map(({ sentMs }) => sentMs);
  expect(times[0]).toBeGreaterThanOrEqual(4000);
  expect(times[0]).toBeLessThanOrEqual(4250);
  expect(times.at(-1)).toBeLessThan(9300);
  expect(Object.fromEntries(sim.measurements.node(node).counters)).toMatchObject({
    failovers: 1,
    failbacks: 1,
  });
});

test('a viewer gives up after patience, and counts as failed', async () => {
  const { result, rows } = await run(CHAIN, 'sim', [
    'nodes.c*.patience=2s',
    faults({ at: '5s', kill: 'a1' }),
  ]);
  const late = arrivedBetween(of('c1', rows), 5000, Infinity);
  expect(late.length).toBeGreaterThan(20);
  expect(late.every((row) => row.outcome === 'failed' && row.startupMs === null)).toBe(true);
  expect(result.totals.failed).toBe(late.length);
  expect(result.measuredMs).toBeLessThanOrEqual(17_250);
  expect(result.faults[0]).toMatchObject({ endMs: null, recoveryMs: null });
});

test('a flush empties the cache', async () => {
  const { rows } = await run(CHAIN, 'sim', [faults({ at: '5s', flush: 'a1' })]);
  const seen = new Set();
  for (const { video, prefixFrom } of arrivedBetween(of('c1', rows), 5000, Infinity)) {
    if (!seen.has(video)) expect(prefixFrom).not.toBe('local');
    seen.add(video);
  }
  expect(seen.size).toBeGreaterThan(10);
});

test('a one-way cut silences one direction only', async () => {
  const { result } = await run(CHAIN, 'sim', [
    faults({ at: '1s', for: '2s', cut: ['a1', 'c1'], oneWay: true }),
  ]);
  const lossy = result.links.filter(({ lostBytes }) => lostBytes > 0);
  expect(lossy.map(({ from, to }) => [from, to])).toEqual([['a1', 'c1']]);
});

test('overlapping faults may end in any order', async () => {
  const degrade = ['a1', 'c1'];
  const overlap = faults(
    { at: '2s', for: '6s', degrade, latency: '100ms' },
    { at: '5s', for: '7s', degrade, latency: '50ms' },
  );
  const rows = of('c1', (await run(CHAIN, 'sim', [overlap])).rows);
  const phases = [
    [2, 5],
    [5, 7.8],
    [8, 11.8],
    [12, 15],
  ];
  const medians = phases.map(([from, to]) =>
    medianStartupMs(arrivedBetween(rows, from * 1000, to * 1000), 'local'),
  );
  expect(medians.map(Math.round)).toEqual([202, 202, 102, 12]);
});

describe('a surge on one video', () => {
  const surge = faults({ at: '2s', for: '2s', surge: 'c1', factor: 21, video: 99 });

  test('adds viewers and leaves the usual ones as they were', async () => {
    const [quiet, hit] = [await run(CHAIN, 'sim'), await run(CHAIN, 'sim', [surge])];
    const extra = hit.rows.filter(({ id }) => id.includes('surge'));
    const requestsOf = (rows) => rows.map(({ id, video, arrivalMs }) => [id, video, arrivalMs]);
    expect(requestsOf(hit.rows.filter((row) => !extra.includes(row)))).toEqual(
      requestsOf(quiet.rows),
    );
    expect(extra.length / 200).toBeCloseTo(1, 0.3);
    expect(arrivedBetween(extra, 2000, 4000).filter(({ video }) => video === 99)).toEqual(extra);
  });

  test('shares one fetch of its prefix', async () => {
    const sim = await openSimulation(CHAIN, ['run.warmup=0', surge]);
    sim.runUntil(3000);
    const firstBlocks = (from) =>
      sim.transmissions.filter(
        (sent) =>
          sent.from === from &&
          sent.message.object?.video === 99 &&
          sent.message.object?.index === 0,
      );
    expect(firstBlocks('origin')).toHaveLength(1);
    expect(firstBlocks('a1').length).toBeGreaterThan(50);
  });
});

test('those who come while their community is dead have failed', async () => {
  const quiet = await run(CHAIN, 'sim');
  const { rows } = await run(CHAIN, 'sim', [faults({ at: '4s', for: '3s', kill: 'c1' })]);
  expect(rows.map(({ id }) => id)).toEqual(quiet.rows.map(({ id }) => id));
  expect(new Set(arrivedBetween(of('c1', rows), 4000, 7000).map((row) => row.outcome))).toEqual(
    new Set(['failed']),
  );
  expect(new Set(arrivedBetween(rows, 7000, 15_000).map((row) => row.outcome))).toEqual(
    new Set(['started']),
  );
});

test('a node logs malformed, duplicate and stale messages, and carries on', async () => {
  const quiet = await run(CHAIN, 'sim');
  const sim = await openSimulation(CHAIN);
  sim.runUntil(5000);
  const earlier = sim.transmissions.filter(
    ({ message, dueMs }) => message.type === 'frame' && dueMs < 1000,
  );
  const junk = [
    ...[
      null,
      7,
      'request',
      [],
      {},
      { type: 'nonsense' },
      { type: 'request' },
      { type: 'constructor' },
    ],
    request('t', { index: 1e9 }),
    request('t', { video: 1e9 }),
    request('t', { deliverTo: 'nobody' }),
    request('t', { viewing: { video: 0, rendition: 0, segments: 0 } }),
    frame(1, { index: -1 }),
    frame(1e9, { video: 1e9, status: 504 }),
    request('t', { type: 'cancel', video: 1e9 }),
    { type: 'reset', id: 1e9, connection: '#1' },
  ];
  for (const { from, to, message } of earlier) sim.simulation.deliver(from, to, 0, message);
  for (const [from, to] of [
    ['b1', 'origin'],
    ['a1', 'b1'],
    ['a2', 'a1'],
    ['a1', 'c1'],
    ['stranger', 'a1'],
  ]) {
    for (const message of junk) sim.simulation.deliver(from, to, 5000, message);
  }
  await sim.finish();
  expect(sim.measurements.ledger.rows(quiet.result.measuredMs)).toEqual(quiet.rows);
  expect(sim.logs).toEqual(
    expect.arrayContaining([
      'origin: ignored: malformed request',
      'b1: ignored: impossible request',
      'a1: ignored: duplicate or stale frame',
      'a1: ignored: malformed envelope',
      'c1: ignored: unknown message',
    ]),
  );
});
