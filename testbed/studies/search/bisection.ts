// Searches along one ladder of values, by their places in it.

/** From `low` to `high`, both above 0, each about `factor` times the last and rounded to `digits`. */
export function ladderOf(low: number, high: number, factor: number, digits: number): number[] {
  const steps = Math.ceil(Math.log(high / low) / Math.log(factor));
  const between = Array.from({ length: Math.max(0, steps) }, (_, step) =>
    Number((low * factor ** step).toPrecision(digits)),
  ).filter((value) => low < value && value < high);
  return [...new Set([Math.min(low, high), ...between, high])];
}

/** Up to `count` whole numbers, evenly spaced between the two and without them. */
export function placesBetween(low: number, high: number, count: number): number[] {
  const places = Array.from({ length: count }, (_, index) =>
    Math.round(low + ((index + 1) * (high - low)) / (count + 1)),
  );
  return [...new Set(places)].filter((place) => low < place && place < high);
}

/** What is sought lies above `low` and at `high` at most. `low` is -1 while nothing has failed. */
export interface Bracket {
  low: number;
  high: number;
}

type Test = (place: number) => Promise<boolean>;

interface BisectOptions {
  /** Places tested side by side. It is fixed, so that no answer depends on the machine. */
  width?: number;
  isNarrowEnough?: (bracket: Bracket) => boolean;
}

/** Narrows a bracket whose `high` passes, and gives the lowest place that it found to pass. */
export async function bisect(
  { low, high }: Bracket,
  passes: Test,
  { width = 1, isNarrowEnough }: BisectOptions = {},
): Promise<number> {
  while (high - low > 1 && !isNarrowEnough?.({ low, high })) {
    const places = placesBetween(low, high, width);
    const verdicts = await Promise.all(places.map(passes));
    high = places[verdicts.indexOf(true)] ?? high;
    low = places.findLast((place) => place < high) ?? low;
  }
  return high;
}

/** The first place above `low` that passes, if any does up to `last`. It is expected to be near. */
export async function gallop(low: number, last: number, passes: Test): Promise<number | undefined> {
  for (let step = 2; low < last; step *= 3) {
    const high = Math.min(last, low + step);
    if (await passes(high)) return bisect({ low, high }, passes);
    low = high;
  }
  return undefined;
}
