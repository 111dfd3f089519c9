// A cache's data path, by the messages that it sends and the records that it keeps.
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { segmentName } from '../../../model/object-name.js';
import { Relay } from '../../../services/http/relay.js';
import { TITLE, nodeOf, openBench, outline, worldWith } from './bench.js';

const FIRST = segmentName(TITLE, 0);
const worlds = {};
beforeAll(async () => {
  worlds.plain = { ...(await worldWith()), keepsAccessLog: true };
  worlds.belowProxy = await worldWith(
    'nodes.top={ role: proxy, parent: origin, capacity: 1MB }',
    'nodes.edge.parent=top',
  );
});

function openRelay(owner = {}, { coalesces = true, world = worlds.plain } = {}) {
  const bench = openBench(world);
  const plain = { decide: (viewing) => viewing, keeps: () => false };
  return {
    ...bench,
    relay: new Relay(bench.context, nodeOf(world), { ...plain, ...owner }, undefined, {
      coalesces,
    }),
    give: (more = {}) => bench.answer('origin', more),
    heard: (ms?) => outline(bench.sentIn(ms)),
    records: () =>
      bench.context
        .takeReport(true)
        .records.map(({ client, status, cache, bytes }) => [client, status, cache, bytes]),
  };
}

describe('a miss', () => {
  test('is fetched once for all who wait, passed on as it comes, and then a hit', () => {
    const { relay, ask, give, heard, sentIn, records } = openRelay({ keeps: () => true });
    ask('c1');
    ask('c2');
    expect(heard()).toEqual(['GET 0 to origin']);
    give({ bytes: 400 });
    expect(sentIn()).toMatchObject([
      { to: 'c1', cache: 'miss', bytes: 400 },
      { to: 'c2', cache: 'collapsed', bytes: 400 },
    ]);
    expect([relay.isFetching(FIRST), relay.store.has(TITLE, 0)]).toEqual([true, false]);
    give({ offsetBytes: 400, bytes: 600 });
    expect(heard()).toEqual(['200 0 to c1', '200 0 to c2']);
    expect([relay.isFetching(FIRST), relay.client.fetches.size]).toEqual([false, 0]);
    ask('peer', { fromByte: 300 });
    expect(sentIn(60_000)).toMatchObject([
      { to: 'peer', offsetBytes: 300, source: 'local', cache: 'hit' },
    ]);
    expect(records()).toEqual([
      ['c1', 200, 'miss', 1000],
      ['c2', 200, 'collapsed', 1000],
      ['peer', 200, 'hit', 700],
    ]);
  });

  test('that is not kept is fetched again', () => {
    const { ask, give, heard } = openRelay();
    ask('c1');
    give();
    heard();
    ask('c2');
    expect(heard()).toEqual(['GET 0 to origin']);
  });

  test('without coalescing is fetched for each request', () => {
    const { ask, give, heard } = openRelay({}, { coalesces: false });
    ask('c1');
    ask('c2');
    expect(heard()).toEqual(['GET 0 to origin', 'GET 0 to origin']);
    give();
    expect(heard()).toEqual(['200 0 to c2']);
  });

  test.each([
    ['origin', undefined, 'origin'],
    ['local', undefined, 'parent'],
    ['local', 'sibling', 'sibling'],
  ])('found at %s, by a sender called %s, is said to be from %s', (source, holder, told) => {
    const { ask, give, sentIn } = openRelay({ fetched: () => holder });
    ask('c1');
    give({ source });
    expect(sentIn().at(-1).source).toBe(told);
  });

  test('that hits further up is a miss here, and a hit to its viewer', () => {
    const { ask, give, sentIn, records } = openRelay();
    ask('c1');
    give({ cache: 'hit' });
    expect([sentIn().at(-1).cache, records()]).toEqual(['hit', [['c1', 200, 'miss', 1000]]]);
  });

  test('is answered with 504, and not fetched, for one who wants only what is cached', () => {
    const { ask, heard } = openRelay();
    ask('peer', { isOnlyIfCached: true });
    expect(heard()).toEqual(['504 0 to peer']);
  });
});

test('an object is served for its lifetime, which is passed on, and then fetched again', () => {
  const { ask, give, sentIn, heard, records } = openRelay({ keeps: () => true });
  ask('c1');
  give({ expiresMs: 500 });
  sentIn(499);
  ask('c2');
  expect(sentIn(1)).toMatchObject([{ to: 'c2', expiresMs: 500 }]);
  ask('peer');
  expect([heard(), records().map(([, , cache]) => cache)]).toEqual([
    ['GET 0 to origin'],
    ['miss', 'hit', 'expired'],
  ]);
});

describe('an error', () => {
  test('that is final reaches all who share the fetch, and is not stored', () => {
    const { relay, ask, give, heard, records } = openRelay({ keeps: () => true });
    for (const from of ['c1', 'c2']) ask(from);
    heard();
    give({ status: 404, bytes: 0 });
    expect(heard(60_000)).toEqual(['404 0 to c1', '404 0 to c2']);
    expect(records()).toEqual([
      ['c1', 404, 'miss', 0],
      ['c2', 404, 'collapsed', 0],
    ]);
    expect([relay.isFetching(FIRST), relay.store.storedBytes]).toEqual([false, 0]);
  });

  test('of a server is passed on too, and not stored', () => {
    const { ask, give, heard, relay } = openRelay();
    ask('c1');
    heard();
    give({ status: 503, bytes: 0 });
    expect([heard(60_000), relay.store.storedBytes]).toEqual([['503 0 to c1'], 0]);
  });

  test.each([true, false])(
    'that lasts is tried no longer than it is asked for (kept: %s)',
    (isKept) => {
      const { relay, ask, give, heard } = openRelay({ keeps: () => isKept });
      ask('c1');
      for (let second = 0; second < 10; second++)
        if (heard(1000).includes('GET 0 to origin')) give({ status: 503, bytes: 0 });
      expect([relay.isFetching(FIRST), heard(60_000)]).toEqual([false, []]);
    },
  );
});

describe('a fetch', () => {
  const connectionsOf = (sent) =>
    sent.filter(({ method }) => method).map(({ connection }) => connection);

  test('follows the one that its client asked for before on one connection, and no other', () => {
    const { ask, sentIn } = openRelay();
    for (const index of [0, 1]) ask('c1', { index });
    ask('c2', { index: 2 });
    expect(connectionsOf(sentIn())).toEqual(['#1', '#1', '#2']);
  });

  test('that its viewer has left goes on if it is to be stored, and holds up no other', () => {
    const { relay, ask, give, sentIn } = openRelay({ keeps: () => true });
    ask('c1');
    ask('c1', { type: 'cancel' });
    ask('c1', { index: 1 });
    expect(connectionsOf(sentIn())).toEqual(['#1', '#2']);
    give();
    expect(relay.store.has(TITLE, 0)).toBe(true);
  });

  test('of what is not kept ends with the last who waits for it', () => {
    const { relay, ask, heard, records } = openRelay();
    for (const from of ['c1', 'c2']) ask(from);
    ask('c1', { type: 'cancel' });
    expect(heard()).toEqual(['GET 0 to origin']);
    ask('c2', { type: 'cancel' });
    expect([heard(60_000), relay.isFetching(FIRST)]).toEqual([['cancel 0 to origin'], false]);
    expect(records()).toEqual([
      ['c1', 499, 'miss', 0],
      ['c2', 499, 'collapsed', 0],
    ]);
  });

  test.each([true, false])('that is stuck lasts while it is asked for (kept: %s)', (isKept) => {
    const { relay, ask, heard } = openRelay({ keeps: () => isKept });
    for (let times = 0; times < 20; times++) {
      ask('c1');
      expect(heard(1500)).not.toContain('cancel 0 to origin');
    }
    expect([heard(60_000).at(-1), relay.isFetching(FIRST)]).toEqual(['cancel 0 to origin', false]);
  });

  test("follows its owner's lenders, for one video at a time", () => {
    let lenders = ['peer'];
    const { relay, ask, sentIn } = openRelay({ lendersOf: () => lenders });
    ask('c1');
    ask('c2', { video: 1 });
    sentIn();
    lenders = undefined;
    relay.reroute(1);
    expect(sentIn()).toMatchObject([
      { type: 'cancel', to: 'peer', object: { video: 1 } },
      { type: 'request', to: 'origin', object: { video: 1 } },
    ]);
  });
});

describe('a viewing', () => {
  const viewing = { ...TITLE, segments: 4 };
  const belowProxy = (owner?) => openRelay(owner, { world: worlds.belowProxy });

  test('rides on the fetch that its first request causes, and on each retry of that', () => {
    const { ask, sentIn } = belowProxy();
    ask('c1', { viewing, isStart: true });
    ask('c1', { index: 1 });
    const pair = [
      { method: 'GET', viewing, isStart: true },
      { method: 'GET', viewing: undefined },
    ];
    expect(sentIn(1500)).toMatchObject([...pair, ...pair]);
  });

  test.each(['hit', 'collapsed', 'borrowed'])(
    'goes up with a HEAD if that request is %s',
    (how) => {
      const { relay, ask, heard } = belowProxy({
        lendersOf: () => (how === 'borrowed' ? ['peer'] : undefined),
      });
      if (how === 'hit') relay.store.add(TITLE, 0, 1);
      if (how === 'collapsed') ask('c2');
      heard();
      ask('c1', { viewing });
      expect(heard().filter((line) => line.endsWith('top'))).toEqual(['HEAD 0 to top']);
    },
  );

  test('is announced until that is answered, but not for ever', () => {
    const counts = [true, false].map((isAnswered) => {
      const { relay, ask, answer, heard } = belowProxy();
      relay.store.add(TITLE, 0, 1);
      ask('c1', { viewing });
      if (isAnswered) answer('top', { bytes: 0 });
      return heard(600_000).filter((line) => line.startsWith('HEAD')).length;
    });
    expect(counts).toEqual([1, 11]);
  });

  test('stops here if the owner says so, or nobody above decides by viewings', () => {
    for (const { relay, ask, heard } of [belowProxy({ decide() {} }), openRelay()]) {
      relay.store.add(TITLE, 0, 1);
      ask('c1', { viewing });
      expect(heard()).toEqual(['200 0 to c1']);
    }
  });

  test('is decided on once, though its request is answered and repeated', () => {
    const decide = vi.fn();
    const { relay, ask, heard } = openRelay({ decide });
    relay.store.add(TITLE, 0, 1);
    for (let times = 0; times < 2; times++) {
      ask('c1', { viewing });
      expect(heard(1000)).toEqual(['200 0 to c1']);
    }
    expect(decide).toHaveBeenCalledOnce();
  });
});
