// One session's fetch, with the test in the place of its connections and its owner.
import { expect, test } from 'vitest';
import { Agenda } from '../../../model/agenda.js';
import { Fetch } from '../../../services/http/fetch.js';

const TITLE = { video: 0, rendition: 0 };
const BLOCK = Uint8Array.from({ length: 10 }, (_, n) => n);

function openFetch(sources = ['parent']) {
  const agenda = new Agenda();
  const [sent, received, ignored] = [[], [], []];
  const held = new Map<string, number>();
  const hold = (peer, change) => held.set(peer, (held.get(peer) ?? 0) + change);
  const context = {
    get nowMs() {
      return agenda.nowMs;
    },
    at: (dueMs, action) => agenda.at(dueMs, action),
    catalog: { keyOf: () => 0, segmentBytes: () => BLOCK.length, availableMs: () => -Infinity },
    world: { scenario: { timeouts: { retryMs: 1000 } } },
    ignore: (reason) => ignored.push(reason),
    count() {},
  };
  const connections = {
    hold: (peer) => Boolean(hold(peer, 1)),
    release: (peer) => hold(peer, -1),
    hasRefused: () => false,
    send: (peer, { type, index, fromByte = '-' }) =>
      sent.push(`${agenda.nowMs}: ${type} ${index} ${fromByte} ${peer}`),
  };
  const host = { context, upstreamOf: () => 'parent', closed() {} };
  const fetch = new Fetch(host, 's', connections, {
    sourcesOf: () => sources,
    received: ({ offsetBytes, bytes, data }, isLast) =>
      received.push([offsetBytes, bytes, [...data].join(''), isLast]),
  });
  return {
    ...{ fetch, sent, received, ignored, held },
    give(index, offsetBytes, toByte, from = 'parent') {
      const data = BLOCK.subarray(offsetBytes, toByte);
      fetch.accept({ ...TITLE, index, offsetBytes, bytes: data.length, data }, from);
    },
    runUntil(timeMs) {
      agenda.at(timeMs, () => undefined);
      while (agenda.nextDueMs() <= timeMs) agenda.runNext();
    },
  };
}

test('each byte is passed on once, whatever is repeated, skipped or cut differently', () => {
  const { fetch, give, received, ignored } = openFetch();
  fetch.need(TITLE, 0);
  give(0, 0, 4);
  give(0, 0, 4);
  give(0, 0, 2);
  give(0, 5, 10);
  give(1, 0, 4);
  give(0, 2, 7);
  give(0, 7, 10);
  give(0, 7, 10);
  expect(received).toEqual([
    [0, 4, '0123', false],
    [4, 3, '456', false],
    [7, 3, '789', true],
  ]);
  expect([ignored.length, fetch.missingCount]).toEqual([5, 0]);
});

test('the loser of a race is told to stop, and the winner is not', () => {
  const { fetch, give, sent, held } = openFetch(['parent', 'sibling']);
  fetch.need(TITLE, 0);
  give(0, 0, 10, 'sibling');
  expect(sent.slice(2)).toEqual(['0: cancel 0 - parent']);
  expect([...held.values()]).toEqual([0, 0]);
});

test('silence counts from the last byte, and the retry asks for what is lacking', () => {
  const { fetch, give, sent, runUntil } = openFetch();
  for (const index of [0, 1, 1]) fetch.need(TITLE, index);
  runUntil(600);
  give(0, 0, 4);
  runUntil(1700);
  expect(sent.slice(2)).toEqual(['1600: request 0 4 parent', '1600: request 1 0 parent']);
});

test('a block that waits behind another is not overdue', () => {
  const { fetch, give, sent, runUntil } = openFetch();
  for (const index of [0, 1]) fetch.need(TITLE, index);
  runUntil(900);
  give(0, 0, 10);
  runUntil(2000);
  expect(sent.slice(2)).toEqual(['1900: request 1 0 parent']);
});

test('a fetch that is closed cancels what it lacks, and asks no more', () => {
  const { fetch, sent, held, runUntil } = openFetch();
  fetch.need(TITLE, 0);
  fetch.close();
  runUntil(5000);
  expect([sent.slice(1), held.get('parent')]).toEqual([['0: cancel 0 - parent'], 0]);
});
