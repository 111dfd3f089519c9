// The sizes of single segments, where they differ: listed by a file, or drawn from the seed.
import { Random, scramble } from './random.js';
import { sum } from './statistics.js';

/** Real sizes, as plain data. Videos may share an entry. */
export interface ListedSizes {
  /** By video: where in `offsets` its first segment is, or -1 if its segments are all alike. */
  firsts: Int32Array;
  /**
   * By rendition: where each segment begins in its video, and then where the video ends. A rendition
   * that is not here is its share of the original.
   */
  offsets: Float64Array[];
}

/** `videos` has bytes by video, rendition and segment. Those that are listed have the same renditions. */
export function listSizes(
  videos: readonly (readonly (readonly number[])[] | undefined)[],
): ListedSizes {
  const offsets: number[][] = [];
  const firsts = Int32Array.from(videos, (renditions) => {
    const first = renditions ? (offsets[0]?.length ?? 0) : -1;
    renditions?.forEach((sizes, rendition) => {
      const column = (offsets[rendition] ??= []);
      column.push(0);
      for (const bytes of sizes) column.push(column.at(-1)! + bytes);
    });
    return first;
  });
  return { firsts, offsets: offsets.map((column) => Float64Array.from(column)) };
}

export interface Variation {
  /** The standard deviation of a segment's size, as a share of the mean. */
  share: number;
  seed: number;
}

/** A minute or two of video. This is a choice, and no encoder was measured for it. */
const WINDOW_SEGMENTS = 32;
/** Enough that two windows of a film are rarely alike. */
const PATTERNS = 256;

/**
 * Log-normal sizes that keep the nominal rate over each window of segments, as an encoder's rate
 * control does. A window takes one of a few drawn patterns, so no video needs a table of its own.
 * A hard scene is large in every rendition.
 */
export class DrawnSizes {
  /** By pattern and segment: where the segment begins in its window, in mean segments. */
  private readonly starts = new Float64Array(PATTERNS * WINDOW_SEGMENTS);
  private readonly salt: number;

  constructor({ share, seed }: Variation) {
    const random = new Random(seed, 'segment sizes');
    const sigma = Math.sqrt(Math.log(1 + share ** 2));
    this.salt = random.below(2 ** 32);
    for (let first = 0; first < this.starts.length; first += WINDOW_SEGMENTS) {
      const weights = Array.from({ length: WINDOW_SEGMENTS }, () =>
        Math.exp(sigma * random.normal()),
      );
      const mean = sum(weights) / WINDOW_SEGMENTS;
      for (let at = 1; at < WINDOW_SEGMENTS; at++)
        this.starts[first + at] = this.starts[first + at - 1]! + weights[at - 1]! / mean;
    }
  }

  /** Where a segment begins in its video, in segments of the mean size. */
  startOf(video: number, index: number): number {
    const place = index % WINDOW_SEGMENTS;
    const pattern = scramble(scramble(this.salt + video) + index - place) % PATTERNS;
    return index - place + this.starts[pattern * WINDOW_SEGMENTS + place]!;
  }
}
