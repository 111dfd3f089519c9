// A link whose rate is constant within each of a list of intervals, and drains bytes as a fluid.

/** Rounding must not push a packet that ends with an interval past the outage that follows. */
const SLACK_BYTES = 1e-6;

export interface RateInterval {
  durationMs: number;
  bytesPerMs: number;
  roundTripMs?: number;
}

/** Both sums begin at 0, and have one entry more than there are intervals. It repeats at its end. */
export interface RateTrace {
  elapsedMs: Float64Array;
  carriedBytes: Float64Array;
  /** By interval, if the trace has them. */
  roundTripsMs?: Float64Array;
}

export function rateTraceOf(all: readonly RateInterval[]): RateTrace {
  const intervals = all.filter(({ durationMs }) => durationMs > 0);
  const elapsedMs = new Float64Array(intervals.length + 1);
  const carriedBytes = new Float64Array(intervals.length + 1);
  for (const [index, { durationMs, bytesPerMs }] of intervals.entries()) {
    elapsedMs[index + 1] = elapsedMs[index]! + durationMs;
    carriedBytes[index + 1] = carriedBytes[index]! + durationMs * bytesPerMs;
  }
  if (!intervals.some(({ roundTripMs }) => roundTripMs)) return { elapsedMs, carriedBytes };
  const roundTripsMs = Float64Array.from(intervals, ({ roundTripMs = 0 }) => roundTripMs);
  return { elapsedMs, carriedBytes, roundTripsMs };
}

/** The last interval at whose start the sum is at most `value`. */
function intervalAt(sums: Float64Array, value: number): number {
  let low = 0;
  let high = sums.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (sums[middle]! <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Reads one sum off the other, through all repetitions. A value within `slack` of an interval's end is in it. */
function convert(from: Float64Array, to: Float64Array, value: number, slack = 0): number {
  const cycle = from[from.length - 1]!;
  const cycles = Math.floor((value - slack) / cycle);
  const rest = value - cycles * cycle;
  const index = intervalAt(from, rest - slack);
  const width = from[index + 1]! - from[index]!;
  const share = width > 0 ? Math.min(1, (rest - from[index]!) / width) : 0;
  return cycles * to[to.length - 1]! + to[index]! + share * (to[index + 1]! - to[index]!);
}

export function bytesCarriedBy({ elapsedMs, carriedBytes }: RateTrace, timeMs: number): number {
  return convert(elapsedMs, carriedBytes, timeMs);
}

/** The first moment by which the link can have carried so much. */
export function timeToCarryMs({ elapsedMs, carriedBytes }: RateTrace, bytes: number): number {
  return convert(carriedBytes, elapsedMs, bytes, SLACK_BYTES);
}

/** The worst passage either begins or ends where the rate changes. */
export function worstDrainMs(trace: RateTrace, bytes: number): number {
  const { elapsedMs, carriedBytes } = trace;
  return carriedBytes.reduce((worstMs, carried, index) => {
    const atMs = elapsedMs[index]!;
    const fromHereMs = timeToCarryMs(trace, carried + bytes) - atMs;
    return Math.max(worstMs, fromHereMs, atMs - timeToCarryMs(trace, carried - bytes));
  }, 0);
}

export function roundTripAtMs({ elapsedMs, roundTripsMs }: RateTrace, timeMs: number): number {
  const periodMs = elapsedMs[elapsedMs.length - 1]!;
  return (
    roundTripsMs?.[intervalAt(elapsedMs, timeMs - periodMs * Math.floor(timeMs / periodMs))] ?? 0
  );
}

export function meanRoundTripMs({ elapsedMs, roundTripsMs }: RateTrace): number {
  const weigh = (total: number, roundTripMs: number, index: number): number =>
    total + roundTripMs * (elapsedMs[index + 1]! - elapsedMs[index]!);
  return (roundTripsMs?.reduce(weigh, 0) ?? 0) / elapsedMs.at(-1)!;
}
