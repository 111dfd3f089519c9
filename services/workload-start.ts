// With `run.startAt`, when the workload must begin for the warm-up to end at that place.
import { firstPassing } from '../model/collections.js';
import { sum } from '../model/statistics.js';
import { areaUpTo } from '../model/workload/rate-curve.js';
import { InputError } from '../topology/input-error.js';
import type { CommunitySettings } from '../topology/roles/community.js';

/** Ten years, which is the longest time that a scenario can name. */
const LONGEST_MS = 3650 * 86_400_000;

/** How many arrive, or are expected to, between two places in the curves and traces. */
function requestsBetween(
  { audience, trace }: CommunitySettings,
  fromMs: number,
  toMs: number,
): number {
  const { arrivalsPerMs, rateCurve } = audience;
  const timesMs = trace?.viewings?.atMs;
  const upTo = (placeMs: number): number => {
    if (timesMs) return firstPassing(timesMs.length, (at) => timesMs[at]! >= placeMs);
    return arrivalsPerMs * (rateCurve ? areaUpTo(rateCurve, placeMs) : placeMs);
  };
  return upTo(toMs) - upTo(fromMs);
}

/** The place at which a warm-up of about so many requests begins. A trace's is by default its start. */
export function warmupPlaceMs(
  communities: CommunitySettings[],
  startAtMs: number,
  requests: number,
): number {
  const hasTrace = communities.some(({ trace }) => trace);
  if (!hasTrace && !communities.some(({ audience }) => audience.rateCurve))
    throw new InputError(
      'run.startAt is a place in a `rateCurve` or a `trace`, and no community has either.',
    );
  if (requests === 0) return hasTrace ? 0 : startAtMs;
  const isEnough = (spanMs: number): boolean =>
    sum(communities.map((one) => requestsBetween(one, startAtMs - spanMs, startAtMs))) >= requests;
  let [shortMs, longMs] = [0, hasTrace ? startAtMs : LONGEST_MS];
  while (longMs - shortMs > 1) {
    const spanMs = Math.floor((shortMs + longMs) / 2);
    if (isEnough(spanMs)) longMs = spanMs;
    else shortMs = spanMs;
  }
  return startAtMs - longMs;
}
