// A sized run sends bytes in bursts. With `run.frame` given it does not, which is the reference here.
import { describe, expect, test } from 'vitest';
import { median, sum } from '../../../model/statistics.js';
import { runScenario } from '../../../testbed/index.js';
import { faults } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';

const CITY = {
  version: 2,
  catalog: {
    videos: 20,
    length: { min: '40s', max: '40s' },
    block: '4s',
    ladder: ['400kbps', '5Mbps'],
    variation: '25%',
  },
  nodes: {
    origin: { role: 'origin' },
    edge: {
      role: 'cache',
      parent: 'origin',
      capacity: '100MB',
      link: { latency: '30ms', bandwidth: '10Gbps' },
    },
    c1: {
      role: 'community',
      parent: 'edge',
      link: { latency: '2ms', bandwidth: '10Gbps' },
      arrivals: '2/s',
      access: '4g',
      buffer: '12s',
      abr: 'bola',
    },
  },
  run: { requests: 8, end: 'finished', payload: 'sized' },
};

async function measure(set: string[]) {
  const sim = await openSimulation(CITY, set);
  let events = 0;
  const step = sim.simulation.step.bind(sim.simulation);
  sim.simulation.step = (limitMs) => (events++, step(limitMs));
  await sim.finish();
  const [askedMs, doneMs] = [new Map(), new Map()];
  for (const { from, to, session, message, sentMs, dueMs } of sim.transmissions) {
    expect(dueMs >= sentMs || message).toBe(true);
    const key = `${session} ${message.object?.kind} ${message.object?.track} ${message.object?.index}`;
    if (from === 'c1' && message.type === 'request' && !askedMs.has(key)) askedMs.set(key, dueMs);
    if (to === 'c1' && message.type === 'frame') doneMs.set(key, dueMs);
  }
  const rows = sim.measurements.ledger.rows(Infinity);
  return {
    ...{ events, transmissions: sim.transmissions },
    startupsMs: rows.map((row) => row.startupMs),
    downloadMs: sum([...askedMs].map(([key, ms]) => doneMs.get(key) - ms)) / askedMs.size,
    retries: sim.measurements.node('c1').counters.get('retries') ?? 0,
  };
}

const both = async (...set: string[]) => [
  await measure(set),
  await measure([...set, 'run.frame=64KiB']),
];
const gap = (a: number, b: number) => Math.abs(a / b - 1);

describe.each([
  ['4G', [], 0.25],
  ['a slow last mile', ['nodes.c1.access=dsl'], 0.3],
  ['a short queue', ['nodes.c1.access={ profile: 4g, queue: 20ms }'], 0.1],
  ['one bit rate', ['catalog.ladder=null', 'catalog.bitrate=3Mbps', 'nodes.c1.abr=null'], 0.2],
  ['BBR', ['transport.congestion=bbr'], 0.1],
])('over %s', (_, set, mostEvents) => {
  test(
    'starts are within 1% and downloads within 3%, for less work',
    { tags: 'slow' },
    async () => {
      const [joined, single] = await both(...set);
      for (const figure of [median, sum])
        expect(gap(figure(joined.startupsMs), figure(single.startupsMs))).toBeLessThan(0.01);
      expect(gap(joined.downloadMs, single.downloadMs)).toBeLessThan(0.03);
      expect(joined.retries).toBeLessThanOrEqual(single.retries);
      expect(joined.events / single.events).toBeLessThan(mostEvents);
    },
  );
});

test.each([
  ['a rate that varies', ['nodes.c1.access=internet']],
  [
    'a last mile that audio shares',
    ['nodes.c1.abr=null', 'nodes.c1.player=hlsjs', 'catalog.audio=128kbps'],
  ],
])('over %s starts are within 2% and downloads within 3%, for less work', async (_, set) => {
  const [joined, single] = await both(...set, 'nodes.c1.parent=origin');
  for (const figure of [median, sum])
    expect(gap(figure(joined.startupsMs), figure(single.startupsMs))).toBeLessThan(0.02);
  expect(gap(joined.downloadMs, single.downloadMs)).toBeLessThan(0.03);
  expect(joined.events / single.events).toBeLessThan(0.3);
});

test('there are no bursts on a link that viewers compete for', async () => {
  const set = ['nodes.c1.parent=origin', 'nodes.c1.link.bandwidth=30Mbps'];
  const [joined, single] = await both(...set);
  expect(joined.startupsMs).toEqual(single.startupsMs);
});

test.each([
  ['tcp', { kill: 'edge' }],
  ['tcp', { cut: ['edge', 'c1'] }],
  ['ideal', { kill: 'edge' }],
])('on %s nothing is sent ahead into %j', { tags: 'slow' }, async (transport, fault) => {
  const set = [`transport=${transport}`, faults({ at: '2500ms', for: '2s', ...fault })];
  const bytesSoonAfter = ({ transmissions }) =>
    sum(
      transmissions
        .filter(({ to, message, dueMs }) => to === 'c1' && message.type === 'frame' && dueMs < 4500)
        .map(({ message }) => message.bytes),
    );
  const [joined, single] = (await both(...set)).map(bytesSoonAfter);
  // The reference holds back up to a frame for each viewer.
  expect(gap(joined, single)).toBeLessThan(0.06);
  expect(joined).toBeLessThan(0.7 * bytesSoonAfter(await measure(set.slice(0, 1))));
});

test('a player that may give up a download sees it grow four times a second', async () => {
  const { transmissions } = await measure(['nodes.c1.abr=hlsjs', 'run.requests=1']);
  const frames = transmissions.filter(
    ({ to, message }) => to === 'c1' && message.object?.index === 5,
  );
  // The first is the headers, and the second waits for slow start.
  const gapsMs = frames.slice(2).map(({ dueMs }, at) => dueMs - frames[at + 1].dueMs);
  expect(gapsMs.length).toBeGreaterThan(3);
  expect(Math.max(...gapsMs)).toBeLessThanOrEqual(250);
});

test('a fault that is made by hand strikes at once', async () => {
  const bytesBy = async (...set) => {
    const sim = await openSimulation(CITY, ['run.requests=1', 'nodes.c1.abr=5Mbps', ...set]);
    const cut = {
      id: 'hand',
      atMs: 3000,
      endMs: Infinity,
      effect: { kind: 'cut', link: ['edge', 'c1'], oneWay: false, conditions: { loss: 1 } },
    };
    sim.runUntil(3000);
    for (const { host } of sim.simulation.slots) host.setFaults([cut]);
    sim.runUntil(6000);
    return sum(
      sim.transmissions.filter(({ to }) => to === 'c1').map(({ message }) => message.bytes ?? 0),
    );
  };
  expect(gap(await bytesBy(), await bytesBy('run.frame=64KiB'))).toBeLessThan(0.05);
});

test('probes that are sure to be answered are not sent, and a failover comes no later', async () => {
  const set = ['nodes.c1.fallback=origin', faults({ at: '5s', for: '4s', kill: 'edge' })];
  // With any jitter no answer is sure.
  const [joined, single] = [
    await measure(set),
    await measure([...set, 'nodes.c1.link.jitter=0.001ms']),
  ];
  const pingsMs = ({ transmissions }) =>
    transmissions.filter(({ message }) => message.type === 'ping').map(({ sentMs }) => sentMs);
  const failoverMs = ({ transmissions }) =>
    transmissions.find(({ from, to }) => from === 'c1' && to === 'origin').sentMs;
  expect(pingsMs(joined).filter((ms) => ms < 3000 || ms > 11_000)).toEqual([]);
  expect(pingsMs(single)[0]).toBe(0);
  expect(failoverMs(joined)).toBeCloseTo(failoverMs(single), -2);
});

test('bytes that were on their way when a viewer gave up count as traffic', async () => {
  const sim = await openSimulation(CITY, [
    'nodes.c1={ role: community, parent: origin, arrivals: 1/s, abr: 5Mbps, patience: 2s }',
    'links=[{ between: [origin, c1], latency: 20ms, bandwidth: 2Mbps, queue: 10MB }]',
    'run.requests=1',
  ]);
  sim.runUntil(60_000);
  const { sentBytes, bytesByTraffic } = sim.measurements.node('origin').links.get('c1');
  expect(bytesByTraffic.get('video') / sentBytes).toBeCloseTo(1448 / 1500, 2);
});

test.each([[[]], [['run.frame=64KiB']]])(
  'a download that is given up ends then in the access log (%j)',
  async (set) => {
    const rows = [];
    const slow = ['nodes.edge.link.latency=400ms', 'nodes.c1.abr=5Mbps', 'nodes.c1.patience=3s'];
    const overrides = Object.fromEntries([...slow, ...set].map((each) => each.split('=')));
    await runScenario(CITY, {
      engine: 'sim',
      set: { ...overrides, 'run.requests': 1, 'run.duration': '30s' },
      onExchange: (row) => rows.push(row),
    });
    const [first] = rows.filter(({ node }) => node === 'edge');
    expect(first.size).toBeGreaterThan(0);
    expect(first.durationMs).toBeCloseTo(3000, -3);
  },
);
