import { sortOf, type Series } from './object-name.js';
import { scramble } from './random.js';

/** Half of the broker's default limit on a message. */
export const MAX_FRAME_BYTES = 512 * 1024;
const CYCLE_BYTES = 1024 * 1024;

let noise: Uint8Array | undefined;

/** A cycle of noise with its start repeated at the end, so that any frame is one slice. */
function makeNoise(): Uint8Array {
  const words = new Uint32Array((CYCLE_BYTES + MAX_FRAME_BYTES) / 4);
  for (let i = 0; i < words.length; i++) words[i] = scramble((i % (CYCLE_BYTES / 4)) + 1);
  return new Uint8Array(words.buffer);
}

/**
 * Part of a synthetic segment. Title and segment choose where in a fixed cycle of noise the segment
 * begins, so making a frame copies nothing, and checking one is a single comparison.
 */
export function syntheticBytes(
  series: Series,
  index: number,
  offsetBytes: number,
  lengthBytes: number,
): Uint8Array {
  noise ??= makeNoise();
  const seriesStart =
    scramble(scramble(series.video + 1) + series.rendition) + scramble(sortOf(series));
  const segmentStart = scramble(seriesStart + index);
  const start = (segmentStart + offsetBytes) % CYCLE_BYTES;
  return noise.subarray(start, start + lengthBytes);
}
