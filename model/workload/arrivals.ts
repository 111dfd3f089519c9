import type { SegmentRange } from './segment-range.js';

/** One viewer's request, for the segments that the viewer means to watch. */
export interface Viewing extends SegmentRange {
  atMs: number;
  /** In a warm-up: how many of its segments it fetches before a network takes over, if not all. */
  fetchedSegments?: number;
}

/** A community's requests in time order. */
export interface Arrivals {
  /** Infinity after the last request. */
  readonly nextMs: number;
  take(): Viewing;
  /** Moves on without choosing a video: faster, for a stream that is read only for its times. */
  skip(): void;
}

/** The index of the stream whose request comes next, the lowest on a tie; -1 if all have ended. */
export function earliest(streams: readonly Arrivals[]): number {
  let best = -1;
  let bestMs = Infinity;
  for (let index = 0; index < streams.length; index++) {
    const nextMs = streams[index]!.nextMs;
    if (nextMs < bestMs) {
      best = index;
      bestMs = nextMs;
    }
  }
  return best;
}
