// The time that a node spends in its own handlers. Emulated times leave it out, so it is recorded.
import { ensure } from '../../model/collections.js';

/** The kind of every event that is no message. */
export const TIMER = 'timer';

/** A node's handlers for one kind of event. Times are model times, and 0 on a virtual clock. */
export interface WorkTally {
  events: number;
  totalMs: number;
  /** Those that took longer than the run's tolerance, and their time in all. */
  slowEvents: number;
  slowMs: number;
  longestMs: number;
}

/** By the message's type, or `TIMER`. */
export type Work = Map<string, WorkTally>;

export interface CpuWaitMeter {
  /** The real time for which the process has waited for a core since the last call. */
  takeMs(): number;
}

function emptyTally(): WorkTally {
  return { events: 0, totalMs: 0, slowEvents: 0, slowMs: 0, longestMs: 0 };
}

export function noteWork(work: Work, kind: string, spentMs: number, toleranceMs: number): void {
  const tally = ensure(work, kind, emptyTally);
  tally.events++;
  tally.totalMs += spentMs;
  tally.longestMs = Math.max(tally.longestMs, spentMs);
  if (spentMs <= toleranceMs) return;
  tally.slowEvents++;
  tally.slowMs += spentMs;
}

export function addWork(total: Work, part: Work): void {
  for (const [kind, { events, totalMs, slowEvents, slowMs, longestMs }] of part) {
    const tally = ensure(total, kind, emptyTally);
    tally.events += events;
    tally.totalMs += totalMs;
    tally.slowEvents += slowEvents;
    tally.slowMs += slowMs;
    tally.longestMs = Math.max(tally.longestMs, longestMs);
  }
}
