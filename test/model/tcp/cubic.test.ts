import { describe, expect, test } from 'vitest';
import { Cubic } from '../../../model/tcp/cubic.js';
import { RTT_MS, SETUP, ack } from './acks.js';

function cubicAt(windowPackets, rttMs = RTT_MS) {
  return Object.assign(new Cubic({ ...SETUP, rttMs }), { windowPackets });
}

function recoveredFrom(windowPackets, rttMs?) {
  const cubic = cubicAt(windowPackets, rttMs);
  cubic.onLoss();
  cubic.onRecovered();
  return cubic;
}

/** Acknowledges one window in each round trip, packet by packet. */
function flow(cubic, fromMs, toMs, rttMs = RTT_MS) {
  for (let nowMs = fromMs; nowMs < toMs; nowMs += rttMs / cubic.windowPackets)
    cubic.onAck(ack({ nowMs, rttMs }));
  return cubic.windowPackets;
}

describe('slow start', () => {
  test('doubles the window in a round trip', () => {
    const cubic = new Cubic(SETUP);
    cubic.onAck(ack({ acked: 10, startsRound: true }));
    expect(cubic).toMatchObject({ windowPackets: 20, isInSlowStart: true });
  });

  test('does not grow a window that is not used', () => {
    const cubic = new Cubic(SETUP);
    cubic.onAck(ack({ acked: 4, wasWindowLimited: false, peakInFlight: 4 }));
    expect(cubic.windowPackets).toBe(10);
  });

  test('ends without a loss when HyStart sees the delay rise', () => {
    const cubic = cubicAt(40);
    cubic.onAck(ack({ acked: 20, rttMs: 1.5 * RTT_MS, startsRound: true }));
    expect(cubic).toMatchObject({ windowPackets: 40, isInSlowStart: false });
  });
});

describe('after a loss (RFC 9438)', () => {
  test('the window falls to 0.7 of what it was (4.6)', () => {
    expect(recoveredFrom(1000)).toMatchObject({ windowPackets: 700, isInSlowStart: false });
  });

  test('it follows C (t − K)³ + W_max (4.2)', { tags: 'slow' }, () => {
    const cubic = recoveredFrom(1000);
    const k = Math.cbrt(300 / 0.4);
    for (let second = 1; second <= 15; second++) {
      const packets = flow(cubic, 1000 * (second - 1), 1000 * second);
      expect(packets / (0.4 * (second - k) ** 3 + 1000)).toBeCloseTo(1, 2);
    }
  });

  test('on a short path it grows as Reno would, by 0.53 packets a round trip (4.3)', () => {
    const grownPackets = flow(recoveredFrom(100, 2), 0, 200, 2) - 70;
    expect(grownPackets / 100).toBeCloseTo(0.9 / 1.7, 1);
  });

  test('a second loss below the old peak lowers the plateau (4.7)', () => {
    const cubic = recoveredFrom(1000);
    cubic.onLoss();
    cubic.onRecovered();
    const k = Math.cbrt((595 - 490) / 0.4);
    expect(flow(cubic, 0, 1000 * k)).toBeCloseTo(700 * 0.85, 0);
  });

  test('recovery sends seven packets for ten that arrive (RFC 6937)', () => {
    const cubic = cubicAt(100);
    cubic.onLoss();
    let inFlight = 99;
    let sent = 0;
    for (let n = 0; n < 50; n++) {
      cubic.onAck(ack({ inFlight: --inFlight, hasAdvanced: false }));
      sent += cubic.windowPackets - inFlight;
      inFlight = cubic.windowPackets;
    }
    expect(sent).toBe(35);
  });
});

test('a timeout starts slowly from one packet, up to 0.7 of the old window', () => {
  const cubic = cubicAt(100);
  cubic.onTimeout();
  expect(cubic).toMatchObject({ windowPackets: 1, isInSlowStart: true });
  cubic.onAck(ack({ acked: 500 }));
  expect(cubic).toMatchObject({ windowPackets: 70, isInSlowStart: false });
});

test.each([
  [200, 160],
  [201, 80],
  [650, 20],
  [60_000, 10],
])('idling for %i ms at a timeout of 200 leaves %i of 160 packets (RFC 2861)', (idleMs, left) => {
  const cubic = cubicAt(160);
  cubic.onRestart(idleMs, 200);
  expect(cubic.windowPackets).toBe(left);
});
