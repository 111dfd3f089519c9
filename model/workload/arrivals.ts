import type { SegmentRange } from './segment-range.js';

/** What a viewer means to watch in one rendition. */
export interface ViewingNote extends SegmentRange {
  /** It began with another rendition. */
  isSwitch?: boolean;
}

/** One viewer's request, for the segments that the viewer means to watch. */
export interface Viewing extends ViewingNote {
  atMs: number;
  /** Of a logged session: its choice at each position, and its `LOADS`. */
  logged?: { choices: number[]; loads: number };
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
