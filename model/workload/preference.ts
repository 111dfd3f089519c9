import { zipfWeights } from './weighted-choice.js';

/** Ranks are dealt in turn to `groups` groups, and one of them gets `share` of the requests. */
export interface Preference {
  /** Counted from 0. */
  group: number;
  groups: number;
  share: number;
}

/** By rank. Zipf's law holds within each group, and the other groups are liked equally. */
export function rankWeights(count: number, zipf: number, preference?: Preference): Float64Array {
  if (!preference) return zipfWeights(count, zipf);
  const { group, groups, share } = preference;
  const withinGroup = zipfWeights(Math.ceil(count / groups), zipf);
  const shareOf = (rank: number): number =>
    rank % groups === group ? share : (1 - share) / (groups - 1);
  return new Float64Array(count).map(
    (_, rank) => shareOf(rank) * withinGroup[Math.floor(rank / groups)]!,
  );
}
