import { expect, test } from 'vitest';
import { Poll } from '../../model/players/poll.js';
import { shaka } from '../../model/players/shaka.js';

const pollOf = (segmentMs = 2000) => new Poll(shaka.polling, segmentMs);

test('a track with room, and no lead, asks at once', () => {
  expect(pollOf().idleMs(1234, 0, 0)).toBe(0);
});

test('a full track asks at its first look after there is room', () => {
  const poll = pollOf();
  expect(poll.idleMs(100, 1200, 0)).toBe(1500);
  expect(poll.idleMs(1400, 0, 0)).toBe(200);
  expect(poll.idleMs(1600, 0, 0)).toBe(0);
});

// Real Shaka had its first audio at 413 ms and its first video at 1,440, and went on at 2,416.
test('a track that is ahead learns of the other only at its next look', () => {
  const poll = pollOf();
  expect(poll.idleMs(413, 0, 1)).toBe(Infinity);
  expect(poll.idleMs(1440, 0, 0)).toBe(973);
  expect(poll.idleMs(2413, 0, 0)).toBe(0);
});

test('short segments may lead by a second', () => {
  expect([1, 2].map((segments) => pollOf(500).idleMs(0, 0, segments))).toEqual([0, Infinity]);
});

test('a seek does not wait for the next look', () => {
  const poll = pollOf();
  poll.idleMs(0, 1200, 0);
  poll.wake();
  expect(poll.idleMs(100, 0, 0)).toBe(0);
});
