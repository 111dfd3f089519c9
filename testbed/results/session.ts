import type {
  Ending,
  Holding,
  Hop,
  Reported,
  RequestRecord,
  StartLoad,
} from '../../services/runtime/records.js';
import { waitedMs, type Playback } from './playback.js';

/** All that the nodes have said about one viewer. Those from the warm-up have no `arrival`. */
export interface SessionRecord extends Holding {
  id: string;
  community?: string;
  arrival?: Extract<RequestRecord, { kind: 'arrival' }>;
  startMs?: number;
  prefixFrom?: string;
  gaveUpMs?: number;
  /** Unset while it is still there. */
  endedBy?: Ending;
  player?: string;
  stalls: { fromMs: number; toMs?: number }[];
  playback?: Playback;
  reported?: Reported;
  retries: number;
  /** For a viewer whose hits are counted by segment. */
  receivedBytes: number;
  receivedHitBytes: number;
  corruptFrames: number;
  /** Dropped once it is clear that this is not among the slowest starts. */
  hops: Hop[] | undefined;
  loads?: StartLoad[];
}

export function stallMsOf({ stalls }: SessionRecord, endMs: number): number {
  return waitedMs(stalls, endMs);
}

/** Only a real player knows its buffer, unless it sends CMCD. */
export function hidesStalls({ arrival, reported }: SessionRecord): boolean {
  return arrival?.isDownload === true && !reported;
}

export function hasAbandoned({ gaveUpMs, stalls, playback, reported }: SessionRecord): boolean {
  if (reported) return false;
  return gaveUpMs !== undefined && (stalls.length > 0 || playback !== undefined);
}
