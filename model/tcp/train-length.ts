// How many packets are timed as one: as many as can be, for speed, without changing the timing.
import type { CongestionControl } from './congestion-control.js';
import type { PacketPath } from './path.js';
import type { RttEstimator } from './rtt-estimator.js';
import { PACKET_BYTES } from './train.js';

/** A train lasts at most this share of a round trip: less while timing decides a window's growth. */
const TRAIN_SHARE = { growing: 1 / 32, full: 1 / 8 };
/** As in Linux, which sends at least two packets, or a millisecond's worth, at a time. */
export const LEAST_TRAIN = { packets: 2, ms: 1 };
/** Where connections compete, longer trains would make their losses too uneven. */
const MOST_COMPETING_PACKETS = 30;
/**
 * A train that acknowledgements space out is at most this share of a large window, and of the queue
 * until that stands: from then on its bytes come at the bottleneck's rate however they were sent.
 */
const CLOCKED_SHARE = { growing: 1 / 3, full: 1 / 2 };
const LARGE_WINDOW_PACKETS = 60;

/** Whether a queue stands ahead of what is sent now. A packet's own time on a slow link is none. */
export function isPipeFull(
  congestion: CongestionControl,
  rtt: RttEstimator,
  path: PacketPath,
): boolean {
  const ownMs = (LEAST_TRAIN.packets * PACKET_BYTES) / path.bytesPerMs;
  return !congestion.isInSlowStart && rtt.latestMs > rtt.minMs * (1 + TRAIN_SHARE.full) + ownMs;
}

/** For a train that leaves as a burst. */
export function burstPackets(
  congestion: CongestionControl,
  rtt: RttEstimator,
  path: PacketPath,
): number {
  const { pacingPacketsPerMs, windowPackets, isInSlowStart } = congestion;
  const { bytesPerMs, queueLimitBytes } = path;
  const share = isPipeFull(congestion, rtt, path) ? TRAIN_SHARE.full : TRAIN_SHARE.growing;
  const competingMs = Math.max(LEAST_TRAIN.ms, rtt.smoothedMs * share);
  const competing = Math.min(
    fitting(competingMs, pacingPacketsPerMs, bytesPerMs, queueLimitBytes),
    MOST_COMPETING_PACKETS,
    isInSlowStart ? Infinity : windowPackets * TRAIN_SHARE.full,
  );
  const alone = Math.min(
    fitting(rtt.minMs * TRAIN_SHARE.growing, pacingPacketsPerMs, bytesPerMs, queueLimitBytes),
    path.spareBytes() / PACKET_BYTES,
  );
  return within(windowPackets, Math.max(competing, alone));
}

/** For a train that is spread over the acknowledgements that made room for it. */
export function clockedPackets(
  congestion: CongestionControl,
  rtt: RttEstimator,
  path: PacketPath,
): number {
  const { windowPackets } = congestion;
  const growing = Math.min(
    Math.max(LARGE_WINDOW_PACKETS, windowPackets),
    path.queueLimitBytes / PACKET_BYTES,
  );
  const packets = isPipeFull(congestion, rtt, path)
    ? windowPackets * CLOCKED_SHARE.full
    : growing * CLOCKED_SHARE.growing;
  return within(windowPackets, packets);
}

/** How many packets the pace, the path and its queue allow in this time. */
function fitting(
  spanMs: number,
  pacingPacketsPerMs: number,
  bytesPerMs: number,
  queueLimitBytes: number,
): number {
  const bytes = Math.min(bytesPerMs * spanMs, queueLimitBytes * TRAIN_SHARE.full);
  return Math.min(pacingPacketsPerMs * spanMs, bytes / PACKET_BYTES);
}

function within(windowPackets: number, packets: number): number {
  return Math.floor(Math.min(windowPackets, Math.max(LEAST_TRAIN.packets, packets)));
}
