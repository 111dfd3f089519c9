// How long a log's titles are. It shows only the segments that somebody loaded.
import type { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import { WeightedChoice } from '../../../model/workload/weighted-choice.js';

/** So many known lengths stand for all. */
const KNOWN_KEPT = 200;
/** Lengths within this share of each other count as alike. */
const ALIKE_SHARE = 0.1;

export interface SeenTitle {
  /** Up to the last that was loaded. */
  segments: number;
  sessions: number;
  /** Those that ended there, and not because the log did. */
  endings: number;
}

/** One viewer may leave anywhere. Two who leave at the last segment seen have come to the end. */
export const isComplete = ({ endings }: SeenTitle): boolean => endings >= 2;

/** Each title's length is known, or drawn from the known ones by how well they explain its furthest viewer. */
export function guessLengths(titles: SeenTitle[], random: Random): number[] {
  const complete = titles.filter(isComplete);
  const every = Math.ceil(complete.length / KNOWN_KEPT);
  const known = complete.map(({ segments }) => segments).filter((_, at) => at % every === 0);
  // The two that showed a title's end are left out, or finishers would seem too many.
  const others = (of: 'endings' | 'sessions'): number =>
    sum(complete.map((title) => title[of] - 2));
  const finishing = (others('endings') + 1) / (others('sessions') + 2);
  return titles.map((title) => {
    const { segments, endings } = title;
    const longer = known.filter((length) => length > segments);
    if (isComplete(title) || longer.length === 0) return segments;
    const alike = known.filter((length) => Math.abs(length / segments - 1) <= ALIKE_SHARE).length;
    const atEnd = (endings * finishing * alike) / (2 * ALIKE_SHARE * segments + 1);
    const choice = new WeightedChoice([atEnd, ...longer.map((length) => (1 - finishing) / length)]);
    return [segments, ...longer][choice.draw(random)]!;
  });
}
