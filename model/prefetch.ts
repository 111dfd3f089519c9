/** Stored where nothing looks, or the compiler would drop the reads. */
const sink = new Int32Array(1);

/**
 * Brings entries of a large array into the processor's cache. A loop that only reads has a dozen on
 * their way at once, where code that branches on each would wait for one at a time. Four reads to
 * a round, from one kind of array, make it twice as fast. Places beyond the end do no harm.
 */
export function prefetch(words: Int32Array, places: Int32Array, wordsPerEntry = 1): void {
  let bits = 0;
  for (let at = 3; at < places.length; at += 4) {
    bits |= words[wordsPerEntry * places[at - 3]!]! | words[wordsPerEntry * places[at - 2]!]!;
    bits |= words[wordsPerEntry * places[at - 1]!]! | words[wordsPerEntry * places[at]!]!;
  }
  sink[0] = bits;
}
