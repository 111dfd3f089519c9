// What viewers do, as far as the requests at one cache have shown it.

/** As for a log's sessions, a longer silence ends a viewing. */
export const SILENCE_MS = 60_000;
/** Silences are counted in steps of the shortest usual segment. */
const SILENCE_STEP_MS = 2000;
const SILENCE_STEPS = SILENCE_MS / SILENCE_STEP_MS + 1;
/** The most that a scenario may have. Lower ones count as the last. */
export const RENDITIONS = 16;
/** Renditions are compared over 1, 2, 4 and so on up to this many segments. */
export const MEMORY_SEGMENTS = 256;
const DISTANCES = Math.log2(MEMORY_SEGMENTS) + 1;
/** Over two hours of the shortest usual segments. Nobody is seen to leave later than this. */
const MOST_AGE = 4095;
/** All counts are halved after so many segments, which gives even rare habits thousands of cases. */
const HALVING_SEGMENTS = 2 ** 20;
/** Until requests show the pace: the segment length that a log is assumed to have. */
const ASSUMED_STEP_MS = 4000;

/** In place of a rendition: the viewer passed the segment, and a cache below served it. */
export const UNSEEN = RENDITIONS;
/** The context of a viewer's first segment, whose rendition says little of the next. */
export const FIRST_CONTEXT = RENDITIONS ** 2;

export const contextOf = (current: number, usual: number): number => current * RENDITIONS + usual;

/** Two groups for each doubling of the age, in segments. */
const groupOf = (age: number): number => Math.floor(2 * Math.log2(Math.min(age, MOST_AGE) + 1));
const GROUP_OF_AGE = Uint8Array.from({ length: MOST_AGE + 1 }, (_, age) => groupOf(age));
const GROUPS = groupOf(MOST_AGE) + 1;

/** The habits of one track's viewers. Each estimate begins with one made-up case, so that it exists. */
export class Habits {
  /** The time from one of a viewer's segments to the next. */
  stepMs = ASSUMED_STEP_MS;
  /** For each viewer who comes: how many begin at the start, and how often one lands elsewhere. */
  startShare = 1;
  landings = 0;
  /** How many segments follow a landing, on average. */
  landedSegments = 1;
  private readonly totals = {
    steps: 1,
    stepsMs: ASSUMED_STEP_MS,
    arrivals: 1,
    starts: 1,
    landings: 0,
    landedSteps: 0,
  };
  /** By group of ages. */
  private readonly stayed = new Float64Array(GROUPS);
  private readonly left = new Float64Array(GROUPS);
  /** By age: the share who get that far without leaving or seeking. */
  private readonly survival = new Float64Array(MOST_AGE + 1).fill(1);
  /** By length of silence: how many ended with a request, and the chance that a longer one will. */
  private readonly resumed = new Float64Array(SILENCE_STEPS);
  private readonly presence = new Float64Array(SILENCE_STEPS).fill(1);
  /** By rendition, then `UNSEEN`, then the sum of those. */
  private readonly taken = new Float64Array(RENDITIONS + 2);
  private readonly takenFirst = new Float64Array(RENDITIONS + 2);
  /** By context: the same for each distance from it. */
  private readonly takenLater: (Float64Array | null)[] = new Array<null>(FIRST_CONTEXT + 1).fill(
    null,
  );
  private lastRow = 0;

  noteEntry(isArrival: boolean, isAtStart: boolean): void {
    const { totals } = this;
    if (isArrival) totals.arrivals++;
    if (isAtStart) totals.starts++;
    else totals.landings++;
  }

  noteAdvance(age: number, steps: number, silentMs: number, hasLanded: boolean): void {
    const { totals } = this;
    totals.steps += steps;
    totals.stepsMs += silentMs;
    if (hasLanded) totals.landedSteps += steps;
    this.resumed[silenceStepOf(silentMs)]!++;
    for (let step = 0; step < steps; step++)
      this.stayed[GROUP_OF_AGE[Math.min(age + step, MOST_AGE)]!]!++;
  }

  noteLeaving(age: number): void {
    this.left[GROUP_OF_AGE[Math.min(age, MOST_AGE)]!]!++;
  }

  /** `contexts` is a ring of the viewer's last `known` ones, in which `age` is the next place. */
  noteTaken(rendition: number, age: number, known: number, contexts: Uint16Array): void {
    count(age === 0 ? this.takenFirst : this.taken, 0, rendition);
    // One distance at a time gives cases enough, for a fraction of the work.
    const row = (this.lastRow = (this.lastRow + 1) % DISTANCES);
    if (1 << row > known) return;
    const context = contexts[(age - (1 << row)) % MEMORY_SEGMENTS]!;
    const counts = (this.takenLater[context] ??= new Float64Array(DISTANCES * (RENDITIONS + 2)));
    count(counts, row, rendition);
  }

  /** The chance that a viewer of this age goes on for so many segments. */
  reach(age: number, distance: number): number {
    const { survival } = this;
    return survival[Math.min(age + distance, MOST_AGE)]! / survival[Math.min(age, MOST_AGE)]!;
  }

  /** The chance that a viewer who has been silent for so long is still there. */
  presenceAfter(silentMs: number): number {
    return this.presence[silenceStepOf(silentMs)]!;
  }

  /** The share of viewers who ask this cache for a rendition. */
  shareOf(rendition: number, isFirst: boolean): number {
    const counts = isFirst ? this.takenFirst : this.taken;
    return (counts[rendition]! + 1) / (counts[RENDITIONS + 1]! + 1);
  }

  /** The same among those who were in this context so many segments before. */
  shareAfter(context: number, distance: number, rendition: number): number {
    const counts = this.takenLater[context];
    const prior = this.shareOf(rendition, false);
    if (!counts) return prior;
    // The power of two that is nearest.
    const row = Math.min(DISTANCES - 1, 31 - Math.clz32(distance + (distance >> 1)));
    const at = row * (RENDITIONS + 2);
    return (counts[at + rendition]! + prior) / (counts[at + RENDITIONS + 1]! + 1);
  }

  /** Brings the estimates up to date with the counts. */
  review(): void {
    const { totals, stayed, left, survival, resumed, presence } = this;
    this.stepMs = Math.max(1, totals.stepsMs / totals.steps);
    this.startShare = totals.starts / totals.arrivals;
    this.landings = totals.landings / totals.arrivals;
    this.landedSegments = 1 + totals.landedSteps / (totals.landings + 1);
    for (let age = 0; age < MOST_AGE; age++) {
      const group = GROUP_OF_AGE[age]!;
      const staying = (stayed[group]! + 1) / (stayed[group]! + left[group]! + 1);
      // A viewer can be older than any that the counts allow for.
      survival[age + 1] = Math.max(1e-200, survival[age]! * staying);
    }
    const leavers = left.reduce((sum, each) => sum + each);
    for (let step = SILENCE_STEPS - 1, later = 1; step >= 0; step--) {
      later += resumed[step]!;
      presence[step] = later / (later + leavers);
    }
    if (totals.steps > HALVING_SEGMENTS) this.halve();
  }

  private halve(): void {
    const { totals, stayed, left, resumed, taken, takenFirst, takenLater } = this;
    for (const name of Object.keys(totals) as (keyof typeof totals)[]) totals[name] /= 2;
    for (const counts of [stayed, left, resumed, taken, takenFirst, ...takenLater])
      counts?.forEach((each, at) => (counts[at] = each / 2));
  }
}

function silenceStepOf(silentMs: number): number {
  return Math.min(SILENCE_STEPS - 1, Math.floor(silentMs / SILENCE_STEP_MS));
}

function count(counts: Float64Array, row: number, rendition: number): void {
  counts[row * (RENDITIONS + 2) + rendition]!++;
  counts[row * (RENDITIONS + 2) + RENDITIONS + 1]!++;
}
