import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { NodeHost } from '../../../../services/runtime/node-host.js';
import { FaultBoard } from '../../../../testbed/engines/fault-board.js';
import { NodeMedia } from '../../../../testbed/engines/node/node-media.js';
import { evaluate } from '../../../../testbed/inputs/own-policy/evaluate.js';
import { Measurements } from '../../../../testbed/results/measurements.js';
import { gatewayScenario, mediaFolder } from '../../../support/media.js';
import { faults, prepare, run } from '../../../support/scenarios.js';

const FILES = { 'a.ts': randomBytes(260_001), 'b.ts': randomBytes(90_000) };

/** The real nodes on a virtual clock, with the test in the place of the HTTP server. */
async function openTree(overrides: string[] = [], tamper = (message) => message) {
  const { world, roles } = await prepare(gatewayScenario(mediaFolder(FILES)), 'live', overrides);
  const disk = new NodeMedia(world);
  const measurements = new Measurements();
  const hosts = new Map<string, NodeHost>();
  const readers = new Set<string>();
  let nowMs = 0;
  let handle;
  for (const { name } of world.scenario.nodes) {
    const setup = { name, world, faults: new FaultBoard(world, () => undefined).windows };
    const host = new NodeHost(setup, roles, {
      transmit: (to, dueMs, message) => hosts.get(to).accept(name, dueMs, tamper(message)),
      observedMs: () => nowMs,
      log() {},
      evaluate,
      media: {
        read: (...part) => (readers.add(name), disk.read(...part)),
        serve: (handler) => (handle = handler),
      },
    });
    hosts.set(name, host);
  }
  function pass(spanMs: number) {
    for (const endMs = nowMs + spanMs; nowMs < endMs;) {
      const [next] = [...hosts.values()].sort((a, b) => a.nextWakeMs() - b.nextWakeMs() || 0);
      nowMs = Math.min(endMs, next.nextWakeMs());
      if (nowMs < endMs) next.runNext();
    }
    for (const host of hosts.values()) measurements.add(host.takeReport());
  }
  function ask(
    path: string,
    { fromByte = 0, toByte = FILES[path].length, takes = true, clientData = undefined } = {},
  ) {
    const index = world.scenario.media.files.findIndex((file) => file.path === path);
    const player = { body: Buffer.alloc(0), end: '', takes };
    const controls = handle({
      video: world.catalog.firstMediaVideo + index,
      fromByte,
      toByte,
      clientData,
      write: (bytes) => ((player.body = Buffer.concat([player.body, bytes])), player.takes),
      end: () => (player.end = 'whole'),
      fail: (status, reason) => Object.assign(player, { status, end: reason }),
    });
    return Object.assign(player, controls);
  }
  const rows = (node = 'gw') =>
    measurements.ledger.rows(nowMs).filter((row) => row.community === node);
  /** Fetches, and checks every byte. */
  function get(path: string, range: { fromByte?: number; toByte?: number } = {}, spanMs = 1000) {
    const player = ask(path, range);
    pass(spanMs);
    expect(player.end).toBe('whole');
    expect(player.body.equals(FILES[path].subarray(range.fromByte, range.toByte))).toBe(true);
    return rows().at(-1);
  }
  const counter = (node: string, name: string) => measurements.node(node).counters.get(name) ?? 0;
  const sentBytes = (from: string, to: string) =>
    measurements.node(from).links.get(to).bytesByTraffic.get('video');
  return { pass, ask, get, rows, counter, sentBytes, readers, measurements };
}

const ALONE = 'nodes.c1=null';

describe('a gateway', () => {
  it('starts sooner by the round trips that the caches save, and they keep the bytes', async () => {
    const { get, readers, sentBytes } = await openTree([ALONE]);
    const rows = [get('a.ts'), get('a.ts'), get('a.ts')];
    expect(rows.map((row) => [row.prefixFrom, Math.round(row.startupMs), row.hitBytes])).toEqual([
      ['origin', 230, 0],
      ['local', 10, 25_000],
      ['local', 10, 260_001],
    ]);
    expect(rows[0]).toMatchObject({
      id: 'gw-1',
      file: 'a.ts',
      bytes: 260_001,
      stalls: null,
      stallMs: null,
    });
    expect(sentBytes('origin', 'b1')).toBe(2 * 260_001 - 25_000);
    expect([...readers]).toEqual(['origin']);
  });

  it('serves any range, moves only its blocks, and counts only their hits', async () => {
    const { get } = await openTree([ALONE]);
    expect(get('a.ts', { toByte: 1 })).toMatchObject({ bytes: 25_000, hitBytes: 0 });
    const middle = { fromByte: 74_999, toByte: 100_000 };
    expect(get('a.ts', middle)).toMatchObject({ bytes: 50_000, hitBytes: 0, prefixFrom: 'origin' });
    expect(get('a.ts', middle)).toMatchObject({ hitBytes: 50_000, prefixFrom: 'parent' });
    expect(get('a.ts', { fromByte: 260_000 })).toMatchObject({ bytes: 10_001, hitBytes: 0 });
  });

  it('is served real bytes by a cache of whole objects, before and after an eviction', async () => {
    const cache = 'nodes.a1={role: cache, parent: b1, capacity: 300kB, policy: lru}';
    const { get } = await openTree([ALONE, cache, 'nodes.b1.capacity=0B']);
    const hits = [...'aabba'].map((name) => get(`${name}.ts`).hitBytes);
    expect(hits).toEqual([0, 260_001, 0, 90_000, 0]);
    expect(get('a.ts', { fromByte: 250_000 }).hitBytes).toBe(10_001);
  });

  it('fetches once for two players at once', async () => {
    const { ask, get, pass, sentBytes } = await openTree([ALONE]);
    const first = ask('b.ts');
    pass(50);
    get('b.ts');
    expect(first.body.equals(FILES['b.ts'])).toBe(true);
    expect(sentBytes('origin', 'b1')).toBe(90_000);
  });

  it('moves to its fallback, which borrows a real prefix from a sibling', async () => {
    const { get } = await openTree([
      ALONE,
      'nodes.a2={role: proxy-a, parent: b1, capacity: 5MB, siblings: [a1]}',
      'nodes.gw.fallback=a2',
      faults({ cut: ['a1', 'gw'], at: '1s' }),
    ]);
    get('a.ts');
    expect(get('a.ts', {}, 3000).prefixFrom).toBe('sibling');
  });

  it('gives the right bytes through loss, jitter, eviction and a flush', async () => {
    const { get, counter, measurements } = await openTree([
      ...['links.*.loss=10%', 'links.*.jitter=4ms', 'nodes.b1.capacity=240kB'],
      'nodes.a1.capacity=50kB',
      faults({ flush: 'b1', at: '65s' }, { flush: 'a1', at: '65s' }),
    ]);
    for (const path of 'aaabbbaaba') get(`${path}.ts`, {}, 12_000);
    expect(measurements.node('a1').links.get('gw').retransmissions).toBeGreaterThan(0);
    expect(counter('a1', 'segmentReplacements')).toBeGreaterThan(0);
  });

  it('fetches no more than its window ahead of a player that has stopped reading', async () => {
    const { ask, pass, sentBytes } = await openTree([ALONE, 'nodes.gw.window=100kB']);
    const player = ask('a.ts', { takes: false });
    pass(30_000);
    expect([player.body.length, sentBytes('a1', 'gw'), player.end]).toEqual([25_000, 125_000, '']);
    player.takes = true;
    player.resume();
    pass(2000);
    expect(player.body.equals(FILES['a.ts'])).toBe(true);
  });

  it('fails a request after its patience, and forgets one that the player gave up', async () => {
    const cut = faults({ cut: ['origin', 'b1'], at: '0s', for: '20s' });
    const { ask, get, pass, rows, counter } = await openTree([ALONE, cut]);
    const [patient, hasty] = [ask('a.ts'), ask('b.ts')];
    pass(9000);
    hasty.cancel();
    pass(12_000);
    expect([patient.end, hasty.end]).toEqual(['Nothing came from a1 for 10 s.', '']);
    expect(rows().map((row) => row.outcome)).toEqual(['failed', 'failed']);
    expect([counter('gw', 'timedOut'), counter('gw', 'cancelled')]).toEqual([1, 1]);
    expect(get('a.ts').outcome).toBe('started');
  });

  it('passes on no frame of the wrong length', async () => {
    const shorten = (message) =>
      message.type === 'frame' && message.object?.index === 1
        ? { ...message, data: message.data.subarray(0, 5) }
        : message;
    const { ask, pass } = await openTree([ALONE], shorten);
    const player = ask('a.ts');
    pass(1000);
    expect([player.body.length, player.end]).toEqual([25_000, 'A frame came damaged.']);
  });

  it.each([
    [404, { status: 404, end: 'a1 answered with the status 404.' }],
    [503, { status: 503, end: 'a1 answered with the status 503.' }],
  ])('after one answer of %i ends a request as %j', async (status, ending) => {
    let isFirst = true;
    const refuse = (message) => {
      if (message.type !== 'frame' || !isFirst) return message;
      isFirst = false;
      return { ...message, status, bytes: 0, data: undefined };
    };
    const { ask, pass } = await openTree([ALONE], refuse);
    const player = ask('a.ts');
    pass(5000);
    expect(player).toMatchObject(ending);
  });

  it('leaves the synthetic viewers the requests that they have without it', async () => {
    const { get, rows } = await openTree();
    get('a.ts', {}, 20_000);
    const plain = await run(gatewayScenario(mediaFolder()), 'replay', [
      'nodes.gw=null',
      'links.2=null',
    ]);
    const requests = (list) => list.slice(0, 25).map((row) => [row.id, row.video]);
    expect(requests(rows('c1'))).toEqual(requests(plain.rows));
  });

  it.each([
    ['sim', [], /nodes.gw.role: .*cannot follow the sim engine's clock/],
    ['replay', [], /cannot follow the replay engine's clock/],
    ['live', ['run.payload=sized'], /Set run.payload to real/],
    ['live', ['run.speed=2'], /Set run.speed to 1/],
    ['live', ['nodes.origin.media=null'], /Give "origin" a folder/],
    ['live', [ALONE, 'run.requests=5'], /Give run.duration/],
    [
      'live',
      ['nodes.b1={role: transcoder, parent: origin, capacity: 1MB}'],
      /knows only synthetic video/,
    ],
    ['live', ['nodes.g2={role: gateway, parent: a1}', 'nodes.g*.port=8123'], /"gw" has this port/],
  ] as const)('is refused on %s with %j', async (engine, overrides, message) => {
    const scenario = gatewayScenario(mediaFolder());
    await expect(prepare(scenario, engine, [...overrides])).rejects.toThrow(message);
  });
});

it("gives a player's requests the stalls and bit rates that it reports", async () => {
  const { ask, pass, rows, measurements } = await openTree(['nodes.c1=null']);
  const segment = { session: 's', track: 'video', durationMs: 2000, wasStarved: false };
  ask('b.ts', { clientData: { ...segment, bitrateKbps: 300, bufferMs: 0 } });
  pass(2000);
  // The buffer lasts 100 ms, and the origin is a round trip of 230 ms away.
  ask('a.ts', { clientData: { ...segment, bitrateKbps: 900, bufferMs: 100 } });
  pass(1000);
  ask('b.ts', { clientData: { ...segment, bitrateKbps: 900, bufferMs: 1200, wasStarved: true } });
  ask('b.ts');
  pass(1000);
  expect(rows().map((row) => [row.stalls, row.meanBitrateKbps, row.switches])).toEqual([
    [0, 300, 0],
    [0, 900, 1],
    [1, 900, 0],
    [null, null, null],
  ]);
  expect(rows()[2].stallMs).toBeCloseTo(130, -1);
  expect(measurements.node('gw').status.sessions).toMatchObject([
    { sid: 's', requests: 3, meanBitrateKbps: 700, switches: 1, stalls: 1 },
  ]);
});

it.each([
  [{ error: 'origin', status: 404 }, 404],
  [{ error: 'a1' }, 503],
  [{ refuse: 'b1' }, 502],
  [{ refuse: 'a1' }, 0],
  [{ hang: 'a1' }, undefined],
])('under %j a player gets %s at once, and no retry hides it', async (fault, status) => {
  const { ask, pass } = await openTree([faults({ at: '0s', for: '0.5s', ...fault })]);
  pass(1);
  const player = ask('b.ts');
  pass(3000);
  expect([player.status, player.body.length]).toEqual([status, 0]);
});
