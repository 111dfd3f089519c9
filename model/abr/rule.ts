// What an adaptive bit rate (ABR) rule is. Levels count from 0, the lowest bit rate.

/** What a rule knows of one viewing from the start. */
export interface AbrSetup {
  /** Nominal, by level. */
  readonly bitratesKbps: readonly number[];
  readonly segmentMs: number;
  /** The player asks for a segment only when its buffer would not then hold more than this. */
  readonly maxBufferMs: number;
  readonly isLive: boolean;
}

/** The player, at the moment of a decision. */
export interface AbrState {
  /** The playing time in hand. */
  readonly bufferMs: number;
  /** Of the last segment that arrived, if one has. */
  readonly lastLevel: number | undefined;
  /** The one that is being chosen included. */
  readonly segmentsLeft: number;
  /** The real size of the segment being chosen, or of one so many `ahead` of it. */
  sizeBytes(level: number, ahead?: number): number;
}

/** One segment's download. Its times count from the request. */
export interface AbrDownload {
  readonly level: number;
  /** How many have arrived. */
  readonly bytes: number;
  /** Equal to `elapsedMs` while nothing has arrived. */
  readonly firstByteMs: number;
  readonly elapsedMs: number;
}

export interface AbrRule {
  /** The level of the next segment. */
  choose(state: AbrState): number;
  downloaded?(download: AbrDownload): void;
  /** Asked every 100 ms of a download. A lower level ends it, and fetches the segment again. */
  abandon?(download: AbrDownload, state: AbrState): number | undefined;
  /** Takes the place of `maxBufferMs` after a segment of this level, unless the scenario sets `buffer`. */
  maxBufferMs?(level: number): number;
}

/** Called once for each viewer. */
export type AbrFactory = (setup: AbrSetup) => AbrRule;
