// A node's fetches with their real connections, by the messages that they send.
import { beforeAll, describe, expect, test } from 'vitest';
import { SegmentClient } from '../../../services/http/client.js';
import { SEGMENT_BYTES, TITLE, openBench, outline, worldWith } from './bench.js';

const worlds = {};
beforeAll(async () => {
  worlds.ideal = await worldWith();
  worlds.tcp = await worldWith('transport=tcp');
  worlds.closing = await worldWith('transport={ keepAlive: 0s }');
});

function openClient(transport, owner = {}) {
  const bench = openBench(worlds[transport]);
  const node = worlds[transport].scenario.nodes.find(({ name }) => name === 'edge');
  const fetch = new SegmentClient(bench.context, node).begin('s', { received() {}, ...owner });
  const answer = (from, type, more = {}) => bench.tell(from, type, { session: 's', ...more });
  return {
    ...{ ...bench, fetch, answer },
    give: (index, offsetBytes, bytes) =>
      answer('origin', 'frame', { index, offsetBytes, bytes, source: 'origin' }),
    heard: (ms?) => outline(bench.sentIn(ms)),
  };
}

describe('a change of sources', () => {
  test.each([
    [['origin'], ['peer'], ['cancel 0 to origin', 'request 0 to peer']],
    [['origin'], ['origin', 'peer'], ['request 0 to peer']],
    [['origin', 'peer'], ['peer'], ['cancel 0 to origin']],
    [['origin'], [], []],
  ])('from %j to %j sends %j', (before, after, messages) => {
    let sources = before;
    const { fetch, heard } = openClient('ideal', { sourcesOf: () => sources });
    fetch.need(TITLE, 0);
    heard();
    sources = after;
    fetch.reroute();
    expect(heard()).toEqual(messages);
  });

  test('by a decline leaves the others asked, and a stray decline does nothing', () => {
    let sources = ['origin', 'peer'];
    const { fetch, answer, heard } = openClient('ideal', { sourcesOf: () => sources });
    fetch.need(TITLE, 0);
    heard();
    sources = ['origin'];
    for (const index of [0, 0, 1]) answer('peer', 'decline', { index });
    expect(heard()).toEqual([]);
    fetch.cancel(TITLE, 0);
    expect(heard()).toEqual(['cancel 0 to origin']);
  });
});

describe('silence', () => {
  test('is not that of a block which is held back', () => {
    const { context, fetch, heard } = openClient('ideal', { sourcesOf: () => [] });
    fetch.need(TITLE, 0);
    expect([heard(10_000), context.takeReport().counters.size]).toEqual([[], 0]);
  });

  test('is that of the earliest block, whichever was asked for first', () => {
    const { fetch, give, heard } = openClient('ideal');
    for (const index of [2, 1]) fetch.need(TITLE, index);
    heard(900);
    give(1, 0, 1);
    expect(heard(900)).toEqual([]);
    expect(heard(200)).toEqual(['request 1 to origin', 'request 2 to origin']);
  });

  test('is not ended by a later block, and is counted once for all blocks', () => {
    const { context, fetch, give, sentIn } = openClient('ideal');
    for (const index of [0, 1, 2]) fetch.need(TITLE, index);
    expect(sentIn(900).some(({ isRetry }) => isRetry)).toBe(false);
    give(1, 0, SEGMENT_BYTES);
    expect(sentIn(200)).toMatchObject([0, 2].map((index) => ({ index, isRetry: true })));
    expect(context.takeReport().counters.get('retries')).toBe(1);
    fetch.close();
    expect(outline(sentIn())).toEqual(['cancel 0 to origin', 'cancel 2 to origin']);
  });

  test('keeps no timer once nothing is missing', () => {
    const { context, fetch, give, pass } = openClient('ideal');
    fetch.need(TITLE, 0);
    give(0, 0, 400);
    give(0, 300, 700);
    pass(5000);
    expect([fetch.missingCount, context.agenda.nextDueMs()]).toEqual([0, Infinity]);
  });
});

describe('on TCP', () => {
  test('a reset asks again at once, on a new connection, for what is lacking', () => {
    const { fetch, answer, give, sentIn } = openClient('tcp', {
      sourcesOf: () => ['origin', 'peer'],
    });
    fetch.need(TITLE, 0);
    const { connection } = sentIn().find(({ to }) => to === 'origin');
    give(0, 0, 400);
    answer('origin', 'reset', { connection: 'an earlier one' });
    expect(sentIn()).toEqual([]);
    answer('origin', 'reset', { connection });
    const sent = sentIn();
    expect(sent).toMatchObject([{ to: 'origin', fromByte: 400, connectionState: 'new' }]);
    expect(sent[0].connection).not.toBe(connection);
  });

  test('without keep-alive a request waits for the one before it', () => {
    const { fetch, give, heard } = openClient('closing');
    for (const index of [0, 1]) fetch.need(TITLE, index);
    expect(heard()).toEqual(['request 0 to origin']);
    give(0, 0, SEGMENT_BYTES);
    expect(heard()).toEqual(['request 1 to origin']);
  });
});
