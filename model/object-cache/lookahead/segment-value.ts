// What it is worth to keep a segment: the chance of its next request, for the time spent waiting.
import { runsBehind, type Video } from './audience.js';
import type { Habits } from './habits.js';

/** Bounds the work for a crowd. Those further back count as viewers who are yet to come. */
const MOST_RUNS = 32;
/** The rate is halved once a segment has missed so many expected requests. From 2 up it matters little. */
const DOUBTFUL_SILENCE = 8;
/** Below this chance that nobody so far asks, those further back change nothing. */
const NEGLIGIBLE = 0.05;

/**
 * In hits a millisecond. Only the next request counts, since a miss then would bring the segment
 * back. The cache may give up after any viewer has passed, so this is the best ratio of chance to
 * expected wait over those times: a Gittins index. Above `ceiling` it need not be exact.
 */
export function segmentValue(
  habits: Habits,
  video: Video,
  rendition: number,
  index: number,
  idleMs: number,
  ceiling: number,
  nowMs: number,
): number {
  const { runs } = video;
  const { stepMs } = habits;
  let perMs = video.arrivals.perMs * habits.shareOf(rendition, index === 0);
  // Viewers not seen yet: those who begin at the start take time to get here, and those who seek do not.
  const starting = habits.startShare * habits.reach(0, index);
  const landingsPerSegment = habits.landings / (Math.max(video.last, index) + 1);
  const landedSegments = Math.min(index + 1, habits.landedSegments);
  const landing = landingsPerSegment * landedSegments;
  // A silence that the rates cannot explain shows that they are too high here.
  perMs /= 1 + (perMs * (starting + landing) * idleMs) / DOUBTFUL_SILENCE;
  let best = 1 / (index * stepMs + 1 / (perMs * (starting + landing)));
  if (best > ceiling) return best;
  let unasked = 1;
  let waitMs = 0;
  let untilMs = 0;
  const nearest = runsBehind(runs, index) - 1;
  let at = nearest;
  for (; at >= 0 && at > nearest - MOST_RUNS; at--) {
    const run = runs[at]!;
    const distance = index - run.index;
    const silentMs = nowMs - run.lastMs;
    const reach = habits.presenceAfter(silentMs) * habits.reach(run.age, distance);
    const chance = reach * habits.shareAfter(run.context, distance, rendition);
    const legMs = Math.max(0, Math.max(stepMs / 2, distance * stepMs - silentMs) - untilMs);
    const landed = perMs * landingsPerSegment * Math.min(landedSegments, distance / 2) * legMs;
    waitMs += (unasked * legMs) / (1 + landed / 2);
    untilMs += legMs;
    // A viewer who leaves is missed on the way, on average half way, and the wait can end there.
    const shortenedMs = waitMs * (1 - (unasked * (1 - reach)) / 2);
    unasked *= (1 - chance) / (1 + landed);
    best = Math.max(best, (1 - unasked) / shortenedMs);
    if (best > ceiling || unasked < NEGLIGIBLE) return best;
  }
  const legMs = at >= 0 ? 0 : Math.max(0, index * stepMs - untilMs);
  const landed = perMs * landingsPerSegment * Math.min(landedSegments, (index + 1) / 2) * legMs;
  waitMs += (unasked * legMs) / (1 + landed / 2);
  unasked /= 1 + landed;
  return Math.max(best, 1 / (waitMs + unasked / (perMs * (starting + landing))));
}
