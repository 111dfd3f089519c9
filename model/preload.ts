/** Stored where nothing looks, or the compiler would drop the reads. */
const sink = new Int32Array(1);

/**
 * Brings entries of a large array into the processor's cache. A loop that only reads has a dozen on
 * their way at once, where code that branches on each would wait for one at a time. Four reads to
 * a round, from one kind of array and never beyond its end, make it more than twice as fast. The
 * array's length is a power of two.
 */
export function preload(words: Int32Array, places: Int32Array, wordsPerEntry: 1 | 2 = 1): void {
  const shift = wordsPerEntry - 1;
  const mask = words.length - 1;
  let bits = 0;
  for (let at = 3; mask > 0 && at < places.length; at += 4) {
    bits |= words[(places[at - 3]! << shift) & mask]! | words[(places[at - 2]! << shift) & mask]!;
    bits |= words[(places[at - 1]! << shift) & mask]! | words[(places[at]! << shift) & mask]!;
  }
  sink[0] = bits;
}
