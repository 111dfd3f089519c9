import type { ChannelPool, Span } from './channel-pool.js';
import type { Segment, SegmentSet } from './layout.js';

/** A request, as it passes from one set's server to the next. */
export interface Pace {
  /** When it counts as having arrived: later than it did, if it has had to queue. */
  admittedMs: number;
  /** When its playback can start. Absent until the leading set has fixed it. */
  playMs?: number;
}

export interface Booking extends Required<Pace> {
  /** For each segment, the transmission that the request joins. */
  transmissions: (Segment & { startMs: number })[];
  /** The channels taken, if the request opened a cluster. */
  reserved: Span[];
}

/** A time that is a whole number of units after another must count as one, despite rounding. */
const SLACK_UNITS = 1e-7;

/** The clusters of one set of one object, on one server. */
export class Clusters {
  /** Of those that can still take requests, in order. */
  private openingsMs: number[] = [];

  constructor(
    private readonly set: SegmentSet,
    private readonly unitMs: number,
    private readonly pool: ChannelPool,
  ) {}

  book(nowMs: number, pace: Pace = { admittedMs: nowMs }): Booking {
    const { set, unitMs } = this;
    const arrivalMs = Math.max(nowMs, pace.admittedMs);
    const { openingMs, reserved } = this.clusterFor(arrivalMs, nowMs);
    const admittedMs = Math.max(arrivalMs, openingMs);
    const waited = (admittedMs - openingMs) / unitMs - SLACK_UNITS;
    const playMs = Math.max(openingMs, pace.playMs ?? openingMs + Math.ceil(waited) * unitMs);
    const lag = (playMs - openingMs) / unitMs + SLACK_UNITS;
    const transmissions = set.segments.map(({ size, offset }) => {
      // The last one that is in time for playback, unless that one has begun already.
      const repeat = Math.max(Math.floor(lag / size), Math.ceil((waited - offset) / size));
      const start = offset + Math.min(repeat * size, set.width - size);
      return { size, offset, startMs: openingMs + start * unitMs };
    });
    return { admittedMs, playMs, transmissions, reserved };
  }

  /** A new cluster opens at the arrival, or waits by whole units until there are channels. */
  private clusterFor(arrivalMs: number, nowMs: number): { openingMs: number; reserved: Span[] } {
    const { set, unitMs, pool } = this;
    const isOpenAt = (openingMs: number, timeMs: number): boolean =>
      timeMs <= openingMs + set.window * unitMs;
    this.openingsMs = this.openingsMs.filter((openingMs) => isOpenAt(openingMs, nowMs));
    const nextMs = this.openingsMs.find((openingMs) => isOpenAt(openingMs, arrivalMs)) ?? Infinity;
    for (let openingMs = arrivalMs; openingMs < nextMs; openingMs += unitMs) {
      const reserved = set.segments.map(({ offset }) => ({
        startMs: openingMs + offset * unitMs,
        endMs: openingMs + (offset + set.width) * unitMs,
      }));
      if (!pool.hasRoomFor(reserved)) continue;
      pool.book(reserved, nowMs);
      this.openingsMs = [...this.openingsMs, openingMs].sort((a, b) => a - b);
      return { openingMs, reserved };
    }
    return { openingMs: nextMs, reserved: [] };
  }
}
