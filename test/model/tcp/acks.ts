import { Random } from '../../../model/random.js';

export const RTT_MS = 100;
export const SETUP = {
  initialWindowPackets: 10,
  slowStartAfterIdle: true,
  rttMs: RTT_MS,
  nowMs: 0,
  random: new Random(1, 'tcp'),
};

/** One packet's acknowledgement to a sender whose window is full. */
export const ack = (more = {}) => ({
  ...{ nowMs: 0, acked: 1, lost: 0, inFlight: 0, hasAdvanced: true, rttMs: RTT_MS, spreadMs: 0 },
  ...{ startsRound: false, wasWindowLimited: true, peakInFlight: 0 },
  ...{ packetsPerMs: 0, isAppLimited: false },
  ...more,
});
