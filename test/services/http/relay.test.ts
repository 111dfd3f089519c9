// A cache's data path, by the messages that it sends.
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { Relay } from '../../../services/http/relay.js';
import { SEGMENT_BYTES, TITLE, openBench, outline, worldWith } from './bench.js';

let world;
beforeAll(async () => void (world = await worldWith()));

function openRelay(owner = {}, coalesces?) {
  const bench = openBench(world);
  const node = world.scenario.nodes.find(({ name }) => name === 'edge');
  const plain = { decide: (open) => open, keeps: () => false };
  return {
    ...bench,
    relay: new Relay(bench.context, node, { ...plain, ...owner }, coalesces),
    give: (more = {}, from = 'origin') =>
      bench.tell(from, 'frame', {
        ...{ session: 'c1', offsetBytes: 0, bytes: SEGMENT_BYTES, source: 'origin' },
        ...more,
      }),
    heard: (ms?) => outline(bench.sentIn(ms)),
  };
}

describe('a miss', () => {
  test('is fetched once for all who wait, passed on as it comes, and then a hit', () => {
    const { context, relay, tell, give, heard, sentIn } = openRelay({ keeps: () => true });
    tell('c1', 'request');
    tell('c2', 'request');
    expect(heard()).toEqual(['request 0 to origin']);
    give({ bytes: 400 });
    expect(sentIn()).toMatchObject(['c1', 'c2'].map((to) => ({ to, session: to, bytes: 400 })));
    expect([relay.isFetching(TITLE, 0), relay.store.has(TITLE, 0)]).toEqual([true, false]);
    give({ offsetBytes: 400, bytes: 600 });
    expect(heard()).toEqual(['frame 0 to c1', 'frame 0 to c2']);
    expect([relay.isFetching(TITLE, 0), relay.client.find('c1')]).toEqual([false, undefined]);
    tell('peer', 'request', { fromByte: 300 });
    expect(sentIn(60_000)).toMatchObject([{ to: 'peer', offsetBytes: 300, source: 'local' }]);
    expect(Object.fromEntries(context.takeReport().counters)).toEqual({
      'servedBytes.miss': 1000,
      'servedBytes.coalesced': 1000,
      'servedBytes.hit': 700,
    });
  });

  test('that is not kept is fetched again', () => {
    const { tell, give, heard } = openRelay();
    tell('c1', 'request');
    give();
    heard();
    tell('c2', 'request');
    expect(heard()).toEqual(['request 0 to origin']);
  });

  test('without coalescing is fetched for each session', () => {
    const { tell, give, heard } = openRelay({}, false);
    tell('c1', 'request');
    tell('c2', 'request');
    expect(heard()).toEqual(['request 0 to origin', 'request 0 to origin']);
    give({ session: 'c2' });
    expect(heard()).toEqual(['frame 0 to c2']);
  });

  test("that ends leaves its session's other blocks under way", () => {
    const { tell, give, heard } = openRelay();
    for (const index of [0, 1]) tell('c1', 'request', { index });
    heard();
    for (const index of [0, 1]) give({ index });
    expect(heard()).toEqual(['frame 0 to c1', 'frame 1 to c1']);
  });

  test.each([
    ['origin', undefined, 'origin'],
    ['local', undefined, 'parent'],
    ['local', 'sibling', 'sibling'],
  ])('found at %s, by a sender called %s, is said to be from %s', (source, holder, told) => {
    const { tell, give, sentIn } = openRelay({ fetched: () => holder });
    tell('c1', 'request');
    give({ source });
    expect(sentIn().at(-1).source).toBe(told);
  });
});

describe('a fetch', () => {
  test('ends with the last who waits for it', () => {
    const { relay, tell, heard } = openRelay();
    for (const from of ['c1', 'c2']) tell(from, 'request');
    tell('c1', 'cancel');
    expect(heard()).toEqual(['request 0 to origin']);
    tell('c2', 'cancel');
    expect([heard(), relay.isFetching(TITLE, 0)]).toEqual([['cancel 0 to origin'], false]);
    expect(heard(60_000)).toEqual([]);
  });

  test('of what is to be stored goes on though nobody waits', () => {
    const { relay, tell, give, heard } = openRelay({ keeps: () => true });
    tell('c1', 'request');
    tell('c1', 'cancel');
    give();
    expect([heard(), relay.store.has(TITLE, 0)]).toEqual([['request 0 to origin'], true]);
  });

  test.each([true, false])('that is stuck lasts while it is asked for (kept: %s)', (isKept) => {
    const timedOut = vi.fn();
    const { relay, tell, heard } = openRelay({ keeps: () => isKept, ...(isKept && { timedOut }) });
    for (let times = 0; times < 20; times++) {
      tell('c1', 'request');
      expect(heard(1500)).not.toContain('cancel 0 to origin');
    }
    expect(heard(60_000).at(-1)).toBe('cancel 0 to origin');
    expect([relay.isFetching(TITLE, 0), timedOut.mock.calls.length > 0]).toEqual([false, isKept]);
  });

  test("follows its owner's sources, for one video at a time", () => {
    let source = 'peer';
    const { relay, tell, sentIn } = openRelay({ sourcesOf: () => [source] });
    tell('c1', 'request');
    tell('c2', 'request', { video: 1 });
    sentIn();
    source = 'origin';
    relay.reroute(1);
    expect(sentIn()).toMatchObject([
      { type: 'cancel', to: 'peer', video: 1 },
      { type: 'request', to: 'origin', video: 1 },
    ]);
  });

  test('is not upset by a decline or a frame that it did not ask for', () => {
    const { relay, tell, heard } = openRelay();
    tell('c1', 'request');
    tell('peer', 'decline', { session: 'c1' });
    const frame = { session: 'c1', ...TITLE, offsetBytes: 0, bytes: 1 };
    expect([0, 1].map((index) => relay.client.wants({ ...frame, index }))).toEqual([true, false]);
    expect(heard()).toEqual(['request 0 to origin']);
  });

  test('that a sibling declines goes where its owner then says', () => {
    let source = 'peer';
    const { tell, heard } = openRelay({
      sourcesOf: () => [source],
      declined: () => (source = 'origin'),
    });
    tell('c1', 'request');
    expect(heard()).toEqual(['request 0 to peer']);
    tell('peer', 'decline', { session: 'c1' });
    expect(heard()).toEqual(['request 0 to origin']);
  });
});

describe("a viewer's open", () => {
  test('goes up once, without the way by which it came, and marks its first block', () => {
    const { tell, sentIn } = openRelay();
    tell('c1', 'open', { from: 2, viewerSinceMs: 5 });
    for (const index of [2, 3]) tell('c1', 'request', { index });
    const sent = sentIn();
    expect(outline(sent)).toEqual(['open to origin', 'request 2 to origin', 'request 3 to origin']);
    expect(sent[0]).toMatchObject({ session: 'c1', from: 2, segments: 4 });
    expect([sent[0].viewerSinceMs, sent[1].trace, sent[2].trace]).toEqual([
      undefined,
      'c1',
      undefined,
    ]);
  });

  test.each([
    ['nobody', true],
    ['peer', true],
    ['origin', false],
  ])('after a frame from %s is repeated with a retry: %s', (sender, isRepeated) => {
    const { tell, give, heard } = openRelay({ sourcesOf: () => ['origin', 'peer'] });
    tell('c1', 'open');
    tell('c1', 'request');
    if (sender !== 'nobody') give({ bytes: 1 }, sender);
    heard();
    const retry = heard(1500);
    expect(retry).toContain('request 0 to origin');
    expect(retry.filter((line) => line.startsWith('open'))).toEqual(
      isRepeated ? ['open to origin'] : [],
    );
  });

  test('and its requests stop here if the owner says so', () => {
    const { tell, heard } = openRelay({ decide() {}, intercept: ({ index }) => index === 0 });
    tell('c1', 'open');
    for (const index of [0, 1]) tell('c1', 'request', { index });
    expect(heard()).toEqual(['request 1 to origin']);
  });

  test('is credited with the blocks that the store really has', () => {
    const { context, relay } = openRelay();
    relay.store.add(TITLE, 0, 3);
    relay.recordHolding({ session: 'c1', ...TITLE, segments: 2 });
    const [{ kind, request, prefixBytes, suffixBytes }] = context.takeReport().records;
    expect([kind, request, prefixBytes + suffixBytes]).toEqual(['held', 'c1', 2 * SEGMENT_BYTES]);
  });
});
