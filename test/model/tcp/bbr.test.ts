import { expect, test } from 'vitest';
import { Bbr } from '../../../model/tcp/bbr.js';
import { RTT_MS, SETUP, ack } from './acks.js';

/** A bottleneck of one packet a millisecond, so that the pipe holds 100. */
const PIPE_PACKETS = 100;

/** A sender that gets a whole round's acknowledgements at a time. */
function openBbr() {
  const bbr = new Bbr(SETUP);
  let nowMs = 0;
  const gain = () => Math.round((100 * bbr.pacingPacketsPerMs) / 0.99) / 100;
  function round(more = {}) {
    nowMs += RTT_MS + 1;
    const usual = { acked: PIPE_PACKETS, inFlight: PIPE_PACKETS, packetsPerMs: 1 };
    bbr.onAck(ack({ nowMs, startsRound: true, ...usual, ...more }));
    return gain();
  }
  const rounds = (count, more?) => Array.from({ length: count }, () => round(more));
  return { bbr, round, rounds, gain };
}

function cruising() {
  const sender = openBbr();
  sender.rounds(5);
  return sender;
}

test('start-up paces at 2/ln 2 until three rounds have not grown by a quarter, and then drains', () => {
  const { bbr, round } = openBbr();
  const gains = [0.25, 0.5, 1, 1, 1, 1].map((packetsPerMs) =>
    round({ packetsPerMs, inFlight: 250 }),
  );
  expect(gains).toEqual([0.72, 1.44, 2.89, 2.89, 2.89, 0.35]);
  expect(bbr.isInSlowStart).toBe(false);
  expect(round({ inFlight: PIPE_PACKETS })).toBeGreaterThanOrEqual(1);
});

test('rounds without enough to send neither end start-up nor lower the estimate', () => {
  const { bbr, round, rounds } = openBbr();
  round();
  expect(rounds(20, { packetsPerMs: 0.1, isAppLimited: true }).at(-1)).toBe(2.89);
  expect(bbr.isInSlowStart).toBe(true);
});

test('it then probes in one round of eight and drains in the next, with a window of two pipes', () => {
  const { bbr, rounds } = cruising();
  const gains = rounds(16);
  const probe = gains.indexOf(1.25);
  expect(gains.slice(probe, probe + 9)).toEqual([1.25, 0.75, 1, 1, 1, 1, 1, 1, 1.25]);
  expect(bbr.windowPackets).toBe(2 * PIPE_PACKETS + 6);
});

test('a rate that has fallen is believed after ten rounds', () => {
  const { bbr, rounds } = cruising();
  rounds(9, { packetsPerMs: 0.5 });
  expect(bbr.windowPackets).toBe(2 * PIPE_PACKETS + 6);
  rounds(1, { packetsPerMs: 0.5 });
  expect(bbr.windowPackets).toBe(PIPE_PACKETS + 6);
});

test('a round trip that is ten seconds old is measured again with four packets, for 200 ms', () => {
  const { bbr, round, rounds } = cruising();
  rounds(94);
  expect(bbr.windowPackets).toBeGreaterThan(PIPE_PACKETS);
  const windows = [1, 2, 3].map(() => (round({ inFlight: 4 }), bbr.windowPackets));
  expect(windows).toEqual([4, 4, 2 * PIPE_PACKETS + 6]);
});

test('a loss or a timeout costs no window once it is made good', () => {
  const { bbr, round } = cruising();
  bbr.onLoss();
  round({ acked: 2, lost: 10, inFlight: 50, startsRound: false });
  expect(bbr.windowPackets).toBe(52);
  bbr.onTimeout();
  expect(bbr.windowPackets).toBe(1);
  bbr.onRecovered();
  expect(bbr.windowPackets).toBe(2 * PIPE_PACKETS + 6);
});

test('after idling it keeps its window, and paces at the estimate', () => {
  const { bbr, round, gain } = cruising();
  while (round() !== 1.25);
  bbr.onRestart();
  expect([bbr.windowPackets, gain()]).toEqual([2 * PIPE_PACKETS + 6, 1]);
});
