import { expect, test } from 'vitest';
import { HyStart } from '../../../model/tcp/hystart.js';
import { ack } from './acks.js';

/** The number of the acknowledgement in one round at which slow start ends, if it does. */
function exitOf({ gapMs = 5, minRttMs = 100, riseMs = 0, windowPackets = 100 }) {
  const hyStart = new HyStart();
  for (let n = 0; n < 100; n++) {
    const next = ack({
      nowMs: n * gapMs,
      acked: 2,
      rttMs: minRttMs + riseMs,
      startsRound: n === 0,
    });
    if (hyStart.isPipeFull(next, windowPackets, minRttMs)) return n + 1;
  }
  return undefined;
}

test('acknowledgements that come without a break for half a round trip end slow start', () => {
  expect([exitOf({ gapMs: 2 }), exitOf({ gapMs: 2.1 })]).toEqual([27, undefined]);
});

test.each([
  [16, 4],
  [80, 10],
  [400, 16],
])('at a round trip of %i ms, so does a rise of over %i ms in nine samples', (minRttMs, riseMs) => {
  expect(exitOf({ minRttMs, riseMs })).toBeUndefined();
  expect(exitOf({ minRttMs, riseMs: riseMs + 0.1 })).toBe(9);
});

test('neither counts below a window of 16 packets', () => {
  const full = { gapMs: 1, riseMs: 50 };
  expect([15, 16].map((windowPackets) => exitOf({ ...full, windowPackets }))).toEqual([
    undefined,
    9,
  ]);
});

test('one quick sample clears its round, and not the next', () => {
  const hyStart = new HyStart();
  const round = (startMs, firstRttMs) =>
    Array.from({ length: 20 }, (_, n) => {
      const next = ack({ nowMs: startMs + 5 * n, rttMs: n ? 150 : firstRttMs, startsRound: !n });
      return hyStart.isPipeFull(next, 100, 100);
    }).includes(true);
  expect([round(0, 100), round(150, 150)]).toEqual([false, true]);
});
