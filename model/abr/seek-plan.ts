import type { Random } from '../random.js';
import { segmentCount, type SegmentRange } from '../workload/segment-range.js';

/** From this position on, it watches from this segment of the video. */
export interface Leg {
  position: number;
  index: number;
}

/** What a viewer watches. Its player learns of each seek only when that happens. */
export interface SeekPlan {
  legs: Leg[];
  /** How many segments it plays in all. */
  positions: number;
}

/**
 * Seeks come at random, on average after `meanSegments` of playing, and go to any segment of the video.
 * The viewer leaves when it has watched as much as it meant to, or at the video's end. Without
 * `seeks`, a logged viewer has its own.
 */
export function drawSeekPlan(
  range: SegmentRange,
  videoSegments: number,
  seeks?: { meanSegments: number; random: Random },
): SeekPlan {
  const { from = 0, only } = range;
  if (only && !seeks) {
    const legs = only.flatMap((index, position) =>
      only[position - 1] === index - 1 ? [] : { position, index },
    );
    return { legs, positions: only.length };
  }
  const legs = [{ position: 0, index: from }];
  for (let leg = legs[0]!; ; legs.push(leg)) {
    const positions = Math.min(segmentCount(range), leg.position + videoSegments - leg.index);
    if (!seeks) return { legs, positions };
    // Geometric, so that the mean holds in whole segments.
    const watched =
      1 + Math.floor(seeks.random.exponential(-1 / Math.log(1 - 1 / seeks.meanSegments)));
    if (leg.position + watched >= positions) return { legs, positions };
    leg = { position: leg.position + watched, index: seeks.random.below(videoSegments) };
  }
}
