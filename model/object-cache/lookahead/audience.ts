// Follows the viewers of each video through its segments.
import { ensure, firstPassing } from '../../collections.js';
import type { VideoRequest } from '../policy.js';
import { Calibration, noArrivals, type ArrivalRate } from './arrival-rate.js';
import {
  FIRST_CONTEXT,
  Habits,
  MEMORY_SEGMENTS,
  RENDITIONS,
  SILENCE_MS,
  UNSEEN,
  contextOf,
} from './habits.js';

/** Viewers who have left are looked for this often. */
const SWEEP_MS = SILENCE_MS / 4;
/** How far a player may run ahead of its pace: the usual buffer of 30 s, in segments of 4 s. */
const BURST_SEGMENTS = 8;
/** Videos with nothing in the cache are remembered up to this many, or one for each object held. */
const LEAST_REMEMBERED = 1024;

/** One viewer's way through consecutive segments. A seek begins another. */
export interface Run {
  session: string;
  index: number;
  lastMs: number;
  /** How many segments the viewer has passed, and how many of those in this run. */
  age: number;
  length: number;
  /** Whether it began elsewhere than at the start. */
  hasLanded: boolean;
  /** Its present rendition with its most usual one, now and at the last segments. */
  context: number;
  contexts: Uint16Array;
  usual: number;
  countsByRendition: Uint32Array;
  /** Among its video's runs. */
  place: number;
}

export interface Video {
  arrivals: ArrivalRate;
  /** By their index. */
  runs: Run[];
  /** The highest index that was asked for. */
  last: number;
  /** The last viewer who came elsewhere than at the start. */
  joinedIndex: number;
  joinedMs: number;
  heldObjects: number;
}

/** The viewers of one track. Audio may be cut and numbered otherwise, so it has its own. */
export class Audience {
  readonly habits = new Habits();
  readonly videos = new Map<number, Video>();
  /** Above 0 if this cache never sees the first segments, as when they are pinned. */
  private startIndex = Infinity;
  private readonly calibration = new Calibration();
  private requestsSinceUpdate = 0;
  /** The videos that have runs. */
  private watched: number[] = [];
  private sweptMs = -Infinity;
  /** A video that is not known has had no viewer since this time. */
  private knownSinceMs = Infinity;
  /** Made again from the runs when needed, so a snapshot leaves it out. */
  readonly #runsBySession = new WeakMap<Video, Map<string, Run[]>>();

  videoOf(number: number, nowMs: number): Video {
    let video = this.videos.get(number);
    if (video) return video;
    this.knownSinceMs = Math.min(this.knownSinceMs, nowMs - SILENCE_MS);
    video = {
      arrivals: noArrivals(this.knownSinceMs),
      runs: [],
      last: -1,
      joinedIndex: -Infinity,
      joinedMs: 0,
      heldObjects: 0,
    };
    this.videos.set(number, video);
    return video;
  }

  /** A viewer asks for a segment. */
  note({ video: number, session, index, rendition }: VideoRequest, nowMs: number): void {
    const video = this.videoOf(number, nowMs);
    const own = ensure(this.sessionsOf(video), session, () => []);
    this.requestsSinceUpdate++;
    this.startIndex = Math.min(this.startIndex, index);
    const taken = Math.min(rendition, RENDITIONS - 1);
    video.last = Math.max(video.last, index);
    const run = this.runLeadingTo(own, index, nowMs);
    if (run?.index === index) return;
    if (run) this.advance(video, run, index, taken, nowMs);
    else {
      if (video.runs.length === 0) this.watched.push(number);
      own.push(this.begin(video, session, index, taken, own.at(-1), nowMs));
    }
  }

  /** Lets go of the viewers who have left, and of the videos that matter least. */
  sweep(nowMs: number, heldObjects: number): void {
    if (nowMs - this.sweptMs < SWEEP_MS) return;
    this.sweptMs = nowMs;
    this.watched = this.watched.filter((number) => {
      const video = this.videos.get(number)!;
      const staying = video.runs.filter((run) => {
        if (nowMs - run.lastMs <= SILENCE_MS) return true;
        // One who saw the end has not left early.
        if (run.index < video.last || !this.hasEnd(video)) this.habits.noteLeaving(run.age);
        return false;
      });
      if (staying.length < video.runs.length) this.#runsBySession.delete(video);
      staying.forEach((run, place) => (run.place = place));
      return (video.runs = staying).length > 0;
    });
    this.habits.review();
    const most = Math.max(LEAST_REMEMBERED, heldObjects);
    if (this.videos.size > this.watched.length + heldObjects + 2 * most) this.forgetAllBut(most);
    // No more than once for as many requests as there are videos, which bounds the work for each.
    if (this.requestsSinceUpdate < this.videos.size) return;
    this.requestsSinceUpdate = 0;
    for (const { arrivals } of this.videos.values()) this.calibration.update(arrivals, nowMs);
  }

  /** A lone viewer's last segment is the last known one too, wherever that viewer stops. */
  private hasEnd({ arrivals }: Video): boolean {
    return arrivals.longCount > 1;
  }

  private forgetAllBut(most: number): void {
    const idle = [...this.videos]
      .filter(([, { runs, heldObjects }]) => runs.length === 0 && heldObjects === 0)
      .sort(([, a], [, b]) => b.arrivals.lastMs - a.arrivals.lastMs);
    for (const [number, { arrivals }] of idle.slice(most)) {
      this.knownSinceMs = Math.max(this.knownSinceMs, arrivals.lastMs);
      this.videos.delete(number);
    }
  }

  private sessionsOf(video: Video): Map<string, Run[]> {
    let sessions = this.#runsBySession.get(video);
    if (sessions) return sessions;
    this.#runsBySession.set(video, (sessions = new Map<string, Run[]>()));
    for (const run of video.runs.toSorted((a, b) => a.lastMs - b.lastMs))
      ensure(sessions, run.session, () => []).push(run);
    return sessions;
  }

  /** People may share a session's name, and a cache below hides the segments that it serves. */
  private runLeadingTo(own: Run[], index: number, nowMs: number): Run | undefined {
    let best: Run | undefined;
    let bestSteps = Infinity;
    for (const run of own) {
      // A repeat fits worse than the next segment does.
      const steps = run.index === index ? 1.5 : index - run.index;
      const mostSteps = BURST_SEGMENTS + (nowMs - run.lastMs) / this.habits.stepMs;
      if (steps < 0 || steps > Math.min(mostSteps, MEMORY_SEGMENTS)) continue;
      if (steps > bestSteps || (steps === bestSteps && run.lastMs <= best!.lastMs)) continue;
      best = run;
      bestSteps = steps;
    }
    return best;
  }

  private begin(
    video: Video,
    session: string,
    index: number,
    rendition: number,
    earlier: Run | undefined,
    nowMs: number,
  ): Run {
    const { habits } = this;
    const isAtStart = index === this.startIndex;
    const before = isAtStart ? undefined : earlier;
    if (before || isAtStart || !this.joinsLive(video, index, nowMs)) {
      if (!before) this.calibration.noteArrival(video.arrivals, nowMs);
      habits.noteEntry(!before, isAtStart);
    }
    const run: Run = {
      session,
      index,
      lastMs: nowMs,
      age: before ? before.age + 1 : 0,
      length: 0,
      hasLanded: !isAtStart,
      context: 0,
      contexts: new Uint16Array(MEMORY_SEGMENTS),
      usual: before?.usual ?? rendition,
      countsByRendition: before?.countsByRendition.slice() ?? new Uint32Array(RENDITIONS),
      place: video.runs.length,
    };
    video.runs.push(run);
    sortIn(video.runs, run);
    this.take(run, rendition);
    return run;
  }

  /** Viewers who join a channel land where time has taken it, so they say nothing for its past. */
  private joinsLive(video: Video, index: number, nowMs: number): boolean {
    const steps = (nowMs - video.joinedMs) / this.habits.stepMs;
    const isInStep = Math.abs(index - video.joinedIndex - steps) <= BURST_SEGMENTS + steps / 2;
    video.joinedIndex = index;
    video.joinedMs = nowMs;
    return isInStep && index >= video.last - BURST_SEGMENTS;
  }

  private advance(video: Video, run: Run, index: number, rendition: number, nowMs: number): void {
    const steps = index - run.index;
    this.habits.noteAdvance(run.age, steps, nowMs - run.lastMs, run.hasLanded);
    for (let step = 1; step <= steps; step++) {
      run.age++;
      run.length++;
      this.take(run, step < steps ? UNSEEN : rendition);
    }
    run.index = index;
    run.lastMs = nowMs;
    if (run.place + 1 < video.runs.length && video.runs[run.place + 1]!.index < index)
      sortIn(video.runs, run);
  }

  private take(run: Run, rendition: number): void {
    const { age, contexts, countsByRendition: counts } = run;
    this.habits.noteTaken(rendition, age, run.length, contexts);
    if (rendition !== UNSEEN) {
      if (++counts[rendition]! >= counts[run.usual]!) run.usual = rendition;
      run.context = age === 0 && !run.hasLanded ? FIRST_CONTEXT : contextOf(rendition, run.usual);
    }
    contexts[age % MEMORY_SEGMENTS] = run.context;
  }
}

/** How many of the runs have yet to reach this index. */
export function runsBehind(runs: readonly Run[], index: number): number {
  let low = 0;
  for (let high = runs.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (runs[middle]!.index >= index) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Moves the one run that is out of order. It passes all of one index in one swap, as a channel has thousands. */
function sortIn(runs: Run[], run: Run): void {
  const swapWith = (place: number): void => {
    (runs[run.place] = runs[place]!).place = run.place;
    runs[(run.place = place)] = run;
  };
  for (let next; (next = runs[run.place + 1]) && next.index < run.index;) {
    const [from, { index }] = [run.place + 1, next];
    swapWith(from + firstPassing(runs.length - from, (at) => runs[from + at]!.index > index) - 1);
  }
  while (run.place > 0 && runs[run.place - 1]!.index > run.index) {
    const { index } = runs[run.place - 1]!;
    swapWith(firstPassing(run.place, (at) => runs[at]!.index >= index));
  }
}
