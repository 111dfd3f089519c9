// A synthetic catalogue like a log's titles.
import { addTo } from '../../../model/collections.js';
import { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import type { Session } from '../../inputs/sessions/find-sessions.js';
import { guessLengths } from '../../inputs/sessions/lengths.js';
import { meanBytesOf } from '../../inputs/sessions/streams.js';
import type { VideoLog } from '../../inputs/sessions/video-log.js';

/** A few titles have much of the traffic, so their lengths are not left to chance. */
const LISTED_TITLES = 20;
/** Below this, sizes count as constant. */
const LEAST_VARIATION = 0.01;

export interface Lengths {
  /** In segments, by the log's titles. */
  logged: number[];
  /** Those of the most popular, and the range of the others. */
  listed: number[];
  min: number;
  max: number;
}

/** The range has the mean and the spread of the lengths that viewers met. */
export function fitLengths(log: VideoLog, sessions: Session[]): Lengths {
  const lengths = guessLengths(log.seen, new Random(1, 'lengths'));
  const counts = new Map<number, number>();
  for (const { video } of sessions) addTo(counts, video, 1);
  const ranked = [...counts].sort((a, b) => b[1] - a[1]);
  const others = ranked.length > LISTED_TITLES ? ranked.slice(LISTED_TITLES) : ranked;
  const meanOf = (of: (length: number) => number): number =>
    sum(others.map(([video, count]) => count * of(lengths[video]!))) /
    sum(others.map(([, count]) => count));
  const mean = meanOf((length) => length);
  const reach = Math.min(mean - 1, Math.sqrt(3 * meanOf((length) => (length - mean) ** 2)));
  return {
    logged: lengths,
    listed: ranked.slice(0, LISTED_TITLES).map(([video]) => lengths[video]!),
    min: Math.round(mean - reach),
    max: Math.round(mean + reach),
  };
}

/** The standard deviation of segments' sizes within a rendition of a title, as a share of their mean. */
export function fitVariation({ streams }: VideoLog): number | undefined {
  let [squares, freedom] = [0, 0];
  for (const stream of streams.titles.flatMap(({ renditions }) => renditions)) {
    const mean = meanBytesOf(stream);
    for (const bytes of stream.sizesBytes.values()) squares += (bytes / mean - 1) ** 2;
    freedom += stream.sizesBytes.size - 1;
  }
  const share = Math.sqrt(squares / freedom);
  return share >= LEAST_VARIATION ? Math.min(1, share) : undefined;
}
