// What tells one real player from another. `RealPlayer` does all that they have in common.
import type { PlayerRule } from '../abr/adaptive-player.js';
import type { AbrSetup } from '../abr/rule.js';
import type { Scheduler } from '../agenda.js';
import type { Format, ObjectKind, TrackName } from '../object-name.js';
import type { Random } from '../random.js';
import { retryDelayMs, type RetryPolicy } from '../retry-policy.js';
import type { Polling } from './poll.js';

/** The time that a player and its browser need for their own work, on the machine where they were measured. */
export interface OwnTime {
  /** Before it asks for the manifest. */
  loadMs: number;
  /** After a manifest, and after a playlist. */
  parseMs: number;
  /** From the first segments to the first picture, and after an init segment that a segment waits for. */
  decodeMs: number;
  /** A start on a path of no length. Some of this work goes on beside the downloads. */
  leastMs: number;
}

/** What a scenario may change. */
export interface PlayerNumbers {
  manifest: RetryPolicy;
  playlist: RetryPolicy;
  /** For init segments too. */
  segment: RetryPolicy;
  ownTime: OwnTime;
  /** What it takes the throughput to be, before it has measured any. */
  startKbps: number;
  /** For how long it avoids a level that has failed. */
  shunMs: number;
}

export interface Failure {
  kind: ObjectKind;
  track: TrackName;
  /** Unset after a timeout, and 0 if the connection was refused. */
  status: number | undefined;
  /** How often this object has failed in a row. */
  failures: number;
  policy: RetryPolicy;
  /** False once the track has gone on to something else. */
  isPending(): boolean;
  /** With `isAfresh` its failures so far are forgotten. */
  retry(afterMs: number, isAfresh?: boolean): void;
}

/** What a player's recovery can see and do. */
export interface Controls extends Scheduler {
  readonly numbers: PlayerNumbers;
  readonly random: Random;
  readonly isLive: boolean;
  readonly levels: number;
  /** The one that it is loading. */
  readonly level: number;
  /** Asks anew for the video segment that it lacks, at this level or at the best that is allowed. */
  switchLevel(level?: number): void;
  restartAudio(): void;
  /** It loads nothing more, and ends with an error when its buffer is empty. */
  giveUp(): void;
}

/** One viewer's way out of failures. A track that has failed does nothing until it is told to. */
export interface Recovery {
  failed(failure: Failure): void;
  loaded?(kind: ObjectKind, track: TrackName): void;
  allows?(level: number): boolean;
}

export interface Film {
  /** By level. */
  bitratesKbps: readonly number[];
  durationMs: number;
  audioKbps: number;
}

export interface PlayerKind {
  title: string;
  format: Format;
  numbers: PlayerNumbers;
  /** Its first request gets the connection that the manifest has left open. */
  firstTrack: TrackName;
  /** If not, a segment waits for its init segment. */
  asksInitBeside: boolean;
  /** Whether it has a rendition's init segment still when it comes back to it. */
  keepsInits: boolean;
  /** It asks while the buffer is below its target, and so exceeds that by a segment. */
  exceedsTarget: boolean;
  bufferTargetMs(level: number, film: Film): number;
  /** It keeps so much more audio than video. Without this both have the same target. */
  audioLeadMs?: number;
  /** Without this it asks for a segment as soon as it may. */
  polling?: Polling;
  createRule(setup: AbrSetup, film: Film, numbers: PlayerNumbers): PlayerRule;
  createRecovery(controls: Controls): Recovery;
}

/** The wait that a failure's policy asks for after so many, or nothing if its retries are spent. */
export function delayAfter(
  { policy, status }: Failure,
  failures: number,
  random: Random,
): number | undefined {
  return retryDelayMs(
    status === undefined ? policy.afterTimeout : policy.afterError,
    failures,
    random,
  );
}
