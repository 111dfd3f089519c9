// How often viewers come to one video. A long memory is exact, and a short one follows a change.

/** How many arrivals each estimate remembers. Their errors are about 38% and 9%. */
const [SHORT, LONG] = [4, 64];
/** The long one starts again when the short one is this many times as high, which chance seldom does. */
const SURPRISE = 4;

/** As plain data, for a snapshot. Each pair is a count and the time in which it came. */
export interface ArrivalRate {
  lastMs: number;
  shortCount: number;
  shortMs: number;
  longCount: number;
  longMs: number;
  /** As of `updatedMs`: the rate by its own record, its group, and the rate that follows from both. */
  updatedMs: number;
  rawPerMs: number;
  group: number;
  perMs: number;
}

/** For a video to which nobody has come since this time. */
export function noArrivals(sinceMs: number): ArrivalRate {
  return {
    lastMs: sinceMs,
    shortCount: 0,
    shortMs: 0,
    longCount: 0,
    longMs: 0,
    updatedMs: sinceMs,
    rawPerMs: 0,
    group: 0,
    perMs: 0,
  };
}

function addArrival(rate: ArrivalRate, nowMs: number): void {
  const gapMs = nowMs - rate.lastMs;
  rate.lastMs = nowMs;
  rate.shortCount = rate.shortCount * (1 - 1 / SHORT) + 1;
  rate.shortMs = rate.shortMs * (1 - 1 / SHORT) + gapMs;
  rate.longCount = rate.longCount * (1 - 1 / LONG) + 1;
  rate.longMs = rate.longMs * (1 - 1 / LONG) + gapMs;
  if (rate.shortCount * rate.longMs > SURPRISE * rate.longCount * rate.shortMs) {
    rate.longCount = rate.shortCount;
    rate.longMs = rate.shortMs;
  }
}

/** The silence since the last arrival counts, so the rate falls when viewers stop coming. */
function arrivalsPerMs(rate: ArrivalRate, nowMs: number): number {
  const silentMs = nowMs - rate.lastMs + 1;
  return Math.min(
    rate.longCount / (rate.longMs + silentMs),
    (SURPRISE * rate.shortCount) / (rate.shortMs + silentMs),
  );
}

/** Two for each doubling of the count, and of the short estimate against the long one. */
const [COUNT_GROUPS, TREND_GROUPS] = [2 * Math.log2(LONG) + 1, 5];
/** A group is taken to be right until it has seen about so many arrivals. */
const PRIOR_ARRIVALS = 20;
/** These give a group's factor to within 3%. */
const HALVING_ARRIVALS = 1000;

/**
 * A video that has had two viewers may have been lucky, and how often that is so depends on the
 * catalogue. So videos are grouped by their record, and each group's rates are scaled by how many
 * viewers came against how many were expected (empirical Bayes).
 */
export class Calibration {
  private readonly came = new Float64Array(COUNT_GROUPS * TREND_GROUPS).fill(PRIOR_ARRIVALS);
  private readonly expected = this.came.slice();

  noteArrival(rate: ArrivalRate, nowMs: number): void {
    if (rate.longCount > 0) this.came[rate.group]!++;
    addArrival(rate, nowMs);
    this.update(rate, nowMs);
  }

  /** Settles the account of the time since the last call. */
  update(rate: ArrivalRate, nowMs: number): void {
    const { came, expected } = this;
    const was = rate.group;
    expected[was]! += rate.rawPerMs * (nowMs - rate.updatedMs);
    if (came[was]! > HALVING_ARRIVALS) {
      came[was]! /= 2;
      expected[was]! /= 2;
    }
    rate.updatedMs = nowMs;
    if (rate.longCount === 0) return;
    rate.rawPerMs = arrivalsPerMs(rate, nowMs);
    const trend = Math.log2(
      rate.shortCount / (rate.shortMs + nowMs - rate.lastMs + 1) / rate.rawPerMs,
    );
    const byTrend = Math.max(0, Math.min(TREND_GROUPS - 1, Math.round(2 * trend) + 2));
    const byCount = Math.min(COUNT_GROUPS - 1, Math.floor(2 * Math.log2(rate.longCount)));
    rate.group = byCount * TREND_GROUPS + byTrend;
    rate.perMs = (rate.rawPerMs * came[rate.group]!) / expected[rate.group]!;
  }
}
