// An object that is fetched in byte ranges is cut wherever one begins or ends. Every range is then
// a run of whole pieces, and two ranges share bytes exactly if they share a piece.

/** The piece that holds a byte. Piece `n` lies from cut `n` up to the next. */
export function pieceAt(cuts: Float64Array, offset: number): number {
  let [low, high] = [0, cuts.length - 2];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (cuts[middle]! <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The most that headers add to a size in a log. */
const HEADER_BYTES = 4096;

/** Where a whole answer ends. One that falls short of the largest only by its headers has all. */
export function wholeEnd(sizeBytes: number, largestEnd: number): number {
  return largestEnd - sizeBytes <= Math.min(HEADER_BYTES, largestEnd / 10) ? largestEnd : sizeBytes;
}

/** Ascending. Answers that end where none begins, and only headers short of the last, have all. */
export function sortedCuts(starts: ReadonlySet<number>, ends: ReadonlySet<number>): Float64Array {
  const cuts = Float64Array.from(new Set([0, ...starts, ...ends])).sort();
  const last = cuts.at(-1)!;
  const isHeaders = (cut: number): boolean =>
    cut < last && last - cut <= Math.min(HEADER_BYTES, last / 100) && !starts.has(cut);
  return cuts.filter((cut) => !isHeaders(cut));
}
