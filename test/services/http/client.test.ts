// A node's fetches with their real connections, by the messages that they send.
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { segmentName } from '../../../model/object-name.js';
import { HttpClient } from '../../../services/http/client.js';
import { ConnectionPool } from '../../../services/http/connection-pool.js';
import { Pipeline } from '../../../services/http/pipeline.js';
import { SEGMENT_BYTES, TITLE, nodeOf, openBench, outline, worldWith } from './bench.js';

const worlds = {};
beforeAll(async () => {
  worlds.ideal = await worldWith();
  worlds.tcp = await worldWith('transport=tcp');
  worlds.closing = await worldWith('transport={ keepAlive: 0s }');
});

function openClient(transport, more = {}, policy?) {
  const bench = openBench(worlds[transport]);
  const client = new HttpClient(bench.context, nodeOf(worlds[transport]));
  const pipeline = policy
    ? new Pipeline(client, policy, new ConnectionPool(bench.context, ''))
    : client.pipeline();
  const listener = { received: vi.fn(), failed: vi.fn(), ...more };
  return {
    ...{ ...bench, client, pipeline, listener },
    fetch: (index, order = {}) =>
      pipeline.fetch({ object: segmentName(TITLE, index), session: 's', ...order }, listener),
    heard: (ms?) => outline(bench.sentIn(ms)),
  };
}

test('each byte is passed on once, whatever is repeated, skipped or cut differently', () => {
  const { fetch, answer, listener, ignored, client } = openClient('ideal');
  const data = Uint8Array.from({ length: SEGMENT_BYTES }, (_, n) => n / 100);
  fetch(0);
  const ranges = [
    [0, 400],
    [0, 400],
    [0, 200],
    [500, 1000],
    [200, 700],
    [700, 1000],
    [700, 1000],
  ];
  for (const [from, to] of ranges)
    answer('origin', { offsetBytes: from, bytes: to - from, data: data.subarray(from, to) });
  const got = listener.received.mock.calls.map(([frame, isLast]) => [
    frame.offsetBytes,
    frame.bytes,
    frame.data[0],
    isLast,
  ]);
  expect(got).toEqual([
    [0, 400, 0, false],
    [400, 300, 4, false],
    [700, 300, 7, true],
  ]);
  expect([ignored.length, client.fetches.size]).toEqual([4, 0]);
});

test('a frame of another object is not taken, though it has the id', () => {
  const { fetch, answer, listener } = openClient('ideal');
  fetch(0);
  answer('origin', { object: segmentName(TITLE, 1) });
  expect(listener.received).not.toHaveBeenCalled();
});

describe('lenders', () => {
  test.each([
    [['origin'], ['peer'], ['cancel 0 to origin', 'GET 0 to peer']],
    [['origin'], ['origin', 'peer'], ['GET 0 to peer']],
    [['origin', 'peer'], ['peer'], ['cancel 0 to origin']],
    [['origin'], [], []],
  ])('that change from %j to %j get %j', (before, after, messages) => {
    let lenders = before;
    const { fetch, heard } = openClient('ideal', { lendersOf: () => lenders });
    const fetched = fetch(0);
    heard();
    lenders = after;
    fetched.ask();
    expect(heard()).toEqual(messages);
  });

  test('are asked for what they have cached, and not told of the viewing', () => {
    let lenders = ['peer'];
    const { fetch, answer, sentIn } = openClient('ideal', {
      lendersOf: () => lenders,
      declined: () => (lenders = undefined),
    });
    const viewing = { ...TITLE, segments: 4 };
    fetch(0, { viewing });
    answer('peer', { status: 504, bytes: 0 });
    expect(sentIn()).toMatchObject([
      { to: 'peer', isOnlyIfCached: true, viewing: undefined },
      { to: 'origin', isOnlyIfCached: false, viewing },
    ]);
  });

  test('that lose a race are told to stop, and the winner is not', () => {
    const { fetch, answer, heard } = openClient('ideal', { lendersOf: () => ['origin', 'peer'] });
    fetch(0);
    heard();
    answer('peer');
    expect(heard(60_000)).toEqual(['cancel 0 to origin']);
  });
});

describe('silence', () => {
  test('counts from the last byte, and the retry asks for what is lacking', () => {
    const { fetch, answer, sentIn } = openClient('ideal');
    for (const index of [0, 1]) fetch(index);
    sentIn(600);
    answer('origin', { bytes: 400 });
    expect(sentIn(999)).toEqual([]);
    expect(sentIn(2)).toMatchObject([400, 0].map((fromByte) => ({ fromByte, isRetry: true })));
  });

  test('is not that of a segment which waits behind another, or for its lenders', () => {
    const { fetch, answer, heard } = openClient('ideal', {
      lendersOf: ({ index }) => (index === 2 ? [] : undefined),
    });
    for (const index of [0, 1, 2]) fetch(index);
    heard(900);
    answer('origin');
    expect([heard(999), heard(2)]).toEqual([[], ['GET 1 to origin']]);
  });

  test('is that of the earliest segment, is not ended by a later one, and counts once', () => {
    const { context, fetch, answer, heard } = openClient('ideal');
    for (const index of [2, 1, 0]) fetch(index);
    heard(900);
    answer('origin', { index: 2 });
    expect(heard(200)).toEqual(['GET 0 to origin', 'GET 1 to origin']);
    expect(context.takeReport().counters.get('retries')).toBe(1);
  });

  test('ends with a pipeline that is closed, which cancels what it lacks', () => {
    const { context, pipeline, fetch, heard } = openClient('ideal');
    fetch(0);
    pipeline.close();
    expect(heard()).toEqual(['GET 0 to origin', 'cancel 0 to origin']);
    expect(context.agenda.nextDueMs()).toBe(Infinity);
  });
});

describe('a retry policy', () => {
  const backoff = { retries: 4, delayMs: 1000, factor: 2, maxDelayMs: 5000 };
  const POLICY = {
    silenceMs: 500,
    afterTimeout: { ...backoff, retries: 2, delayMs: 0 },
    afterError: backoff,
  };

  test('waits longer after each error, up to its most, and then gives up', () => {
    const { context, fetch, answer, sentIn, listener, client } = openClient('ideal', {}, POLICY);
    const askedMs = [];
    delete listener.failed;
    fetch(0);
    while (context.nowMs < 20_000) {
      const nowMs = context.nowMs;
      if (sentIn(0).length > 0) {
        askedMs.push(nowMs);
        answer('origin', { status: 503, bytes: 0 });
      }
      context.at(nowMs + 100, () => undefined);
      context.agenda.runUntil(nowMs + 100);
    }
    expect(askedMs).toEqual([0, 1000, 3000, 7000, 12_000]);
    expect(client.fetches.size).toBe(0);
  });

  test('counts timeouts apart, and gives up with 504', () => {
    const { fetch, heard, listener, client } = openClient('ideal', {}, POLICY);
    fetch(0);
    expect(heard(60_000)).toEqual([...Array(3).fill('GET 0 to origin'), 'cancel 0 to origin']);
    expect([listener.failed.mock.calls, client.fetches.size]).toEqual([[[504]], 0]);
  });

  test('takes an error as final for a listener that deals with errors', () => {
    const { fetch, answer, heard, listener } = openClient('ideal', {}, POLICY);
    fetch(0);
    answer('origin', { status: 404, bytes: 0 });
    expect([heard(60_000), listener.failed.mock.calls]).toEqual([['GET 0 to origin'], [[404]]]);
  });
});

describe('on TCP', () => {
  test('a fetch takes a free connection, and opens one if all are busy', () => {
    const { client, answer, sentIn } = openClient('tcp');
    const fetch = (index) =>
      client
        .pipeline()
        .fetch({ object: segmentName(TITLE, index), session: 's' }, { received() {} });
    for (const index of [0, 1]) fetch(index);
    answer('origin');
    fetch(2);
    const ways = sentIn().map(({ connection, connectionState }) => [connection, connectionState]);
    expect(ways).toEqual([
      ['#1', 'new'],
      ['#2', 'new'],
      ['#1', undefined],
    ]);
  });

  test('a reset asks again at once, on a new connection, for what is lacking', () => {
    const { fetch, answer, tell, sentIn } = openClient('tcp');
    for (const index of [0, 1]) fetch(index);
    const [{ id, connection }] = sentIn();
    answer('origin', { bytes: 400 });
    tell('origin', { type: 'reset', id, connection: 'another' });
    expect(sentIn()).toEqual([]);
    tell('origin', { type: 'reset', id, connection });
    expect(sentIn()).toMatchObject([
      { fromByte: 400, connection: '#2', connectionState: 'new' },
      { fromByte: 0, connection: '#2', connectionState: undefined },
    ]);
  });

  test('a refusal may make its listener cancel the others on the connection', () => {
    const failed = vi.fn(() => pipeline.close());
    const { fetch, tell, sentIn, pipeline, client } = openClient('tcp', { failed });
    for (const index of [0, 1]) fetch(index);
    const [{ id, connection }] = sentIn();
    tell('origin', { type: 'reset', id, connection, isRefused: true });
    expect([failed.mock.calls, sentIn(), client.fetches.size]).toEqual([[[0]], [], 0]);
  });

  test('without keep-alive a request waits for the one before it', () => {
    const { fetch, answer, heard, sentIn } = openClient('closing');
    for (const index of [0, 1]) fetch(index);
    expect(heard()).toEqual(['GET 0 to origin']);
    answer('origin');
    expect(sentIn()).toMatchObject([{ object: { index: 1 }, connectionState: 'new' }]);
  });
});
