import type { Random } from '../random.js';
import type { Stretch } from '../workload/segment-range.js';

/** From the viewer's `place`-th block on, it watches from this block of the video. */
export interface Leg {
  place: number;
  block: number;
}

/** What a viewer watches. Its player learns of each seek only when that happens. */
export interface Course {
  legs: Leg[];
  /** How many blocks it plays in all. */
  places: number;
}

/**
 * Seeks come at random, on average after `meanBlocks` of playing, and go to any block of the video.
 * The viewer leaves when it has watched as much as it meant to, or at the video's end.
 */
export function drawCourse(
  { from = 0, blocks }: Stretch,
  videoBlocks: number,
  seeks?: { meanBlocks: number; random: Random },
): Course {
  const legs = [{ place: 0, block: from }];
  for (let leg = legs[0]!; ; legs.push(leg)) {
    const places = Math.min(blocks - from, leg.place + videoBlocks - leg.block);
    if (!seeks) return { legs, places };
    // Geometric, so that the mean holds in whole blocks.
    const watched =
      1 + Math.floor(seeks.random.exponential(-1 / Math.log(1 - 1 / seeks.meanBlocks)));
    if (leg.place + watched >= places) return { legs, places };
    leg = { place: leg.place + watched, block: seeks.random.below(videoBlocks) };
  }
}
