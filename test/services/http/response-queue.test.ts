// The order of a connection's responses, with the test taking the bytes.
import { expect, test, vi } from 'vitest';
import { ResponseQueue } from '../../../services/http/response-queue.js';

const WHOLE = { sizeBytes: 10, availableBytes: 10, isWhole: true };
const request = (index, more = {}) => ({
  ...{ session: 's', video: 0, rendition: 0, index, fromByte: 0 },
  ...more,
});

function openQueue(...segments) {
  const context = { nowMs: 0 };
  const queue = new ResponseQueue(context, { spec: {}, returnMs: () => 5 }, { flow: 's' });
  vi.spyOn(queue.connection, 'wake').mockReturnValue();
  for (const index of segments) queue.add(request(index), WHOLE);
  return { context, queue };
}

function drain(queue) {
  const segments = [];
  for (let response = queue.next(); response; response = queue.next()) {
    segments.push(response.request.index);
    response.writtenBytes = response.endByte;
  }
  return segments;
}

test('an earlier block goes ahead of later ones, but not of one that has begun', () => {
  const { queue } = openQueue(5, 6, 7);
  queue.next().writtenBytes = 3;
  queue.add(request(2), WHOLE);
  queue.find(request(6)).cancel();
  expect(drain(queue)).toEqual([5, 2, 7]);
});

test('a block that is still arriving holds back those behind it', () => {
  const { queue } = openQueue();
  queue.add(request(0), { sizeBytes: 10, availableBytes: 0, isWhole: false });
  queue.add(request(1), WHOLE);
  expect([queue.next(), queue.idleSinceMs]).toEqual([undefined, Infinity]);
});

test('a response is known until word of its arrival could have come back', () => {
  const { context, queue } = openQueue(0);
  for (const other of [{ session: 't' }, { video: 1 }, { rendition: 1 }, { index: 1 }]) {
    expect(queue.find(request(0, other))).toBeUndefined();
  }
  queue.next().doneMs = 100;
  drain(queue);
  const isKnownAt = (nowMs) => ((context.nowMs = nowMs), queue.find(request(0)) !== undefined);
  expect([105, 106].map(isKnownAt)).toEqual([true, false]);
  expect(queue.idleSinceMs).toBe(100);
});

test('an earlier block goes first if none has begun, and equal ones keep their order', () => {
  const { queue } = openQueue(5);
  for (const session of ['s', 't']) queue.add(request(2, { session }), WHOLE);
  expect(queue.next().request.session).toBe('s');
  expect(drain(queue)).toEqual([2, 2, 5]);
});

test('a response that is written stays known when another is added', () => {
  const { queue } = openQueue(0);
  drain(queue);
  queue.add(request(1), WHOLE);
  expect(queue.find(request(0))).toBeDefined();
});
