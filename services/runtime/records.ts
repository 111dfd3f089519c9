// What nodes tell the harness. None of it crosses an emulated link, and no node reads it.
import type { Title } from '../../model/catalog.js';
import type { HistogramData } from '../../model/histogram.js';
import type { Passage } from '../../model/links/link.js';
import type { ExchangeRecord, ExchangeTally } from './exchange-record.js';
import type { Load } from './load.js';
import type { Work } from './own-work.js';

/** One message of a request's start-up, on one link. */
export interface Hop extends Passage {
  from: string;
  to: string;
  message: string;
  offeredMs: number;
  lost: boolean;
  /** For a segment: the parts of its wait that went to slow start, and to loss recovery. */
  slowStartMs?: number;
  recoveryMs?: number;
}

/** One of the requests that a player made before it played. */
export interface StartLoad {
  url: string;
  askedMs: number;
  firstByteMs?: number;
  endMs: number;
  /** Where it came from, as in `prefixFrom`. Or a status, `refused`, `timeout` or `dropped`. */
  outcome: string;
}

/** Why a viewer left: it had seen enough, its patience ran out, its player gave up, or its community was killed. */
export type Ending = 'finished' | 'patience' | 'error' | 'crash';

/** How much of a viewing a cache held when the viewing reached it, in bytes of the original. */
export interface Holding {
  prefixBytes: number;
  suffixBytes: number;
}

/** What one download adds to a real player's session, by the player's own account. */
export interface Reported {
  stall?: { fromMs: number; toMs: number };
  segment?: { kbps: number; durationMs: number; isSwitch: boolean };
}

export type RequestRecord = { request: string } &
  // A download goes to a real player, whose stalls are known only if it reports them.
  (
    | ({
        kind: 'arrival';
        atMs: number;
        bytes: number;
        renditionShare?: number;
        isDownload?: boolean;
        /** Of a download: its path below the media folder. */
        file?: string;
        /** Its bytes and hits are counted as they come, from the responses. */
        isBySegment?: boolean;
        /** On a live channel: when the first picture that it asks for was taken. */
        capturedMs?: number;
      } & Title)
    | {
        kind: 'start';
        atMs: number;
        prefixFrom: string;
        /** Where a player of a channel has really joined. */ capturedMs?: number;
      }
    // A `resume` ends a stall or the wait after a seek.
    | { kind: 'stall' | 'seek' | 'resume' | 'leave'; atMs: number }
    | { kind: 'give-up'; atMs: number; by?: Exclude<Ending, 'finished'> }
    | { kind: 'player'; name: string }
    | ({ kind: 'load' } & StartLoad)
    // Playing is measured from now on. A viewer without `steadyKbps` reports each segment as it plays.
    | {
        kind: 'watch';
        atMs: number;
        video: number;
        segmentMs: number;
        topKbps: number;
        steadyKbps?: number;
      }
    | {
        kind: 'play';
        atMs: number;
        requestedMs: number;
        rendition: number;
        kbps: number;
        bufferMs: number;
      }
    | ({ kind: 'reported' } & Reported)
    | { kind: 'retry' | 'corrupt' }
    | { kind: 'received'; bytes: number; isHit: boolean }
    | ({ kind: 'held' } & Holding)
    | ({ kind: 'hop' } & Hop)
  );

/** One direction of a link, as its sender saw it since the last report. */
export interface LinkTally {
  sentBytes: number;
  lostBytes: number;
  droppedBytes: number;
  droppedFrames: number;
  frames: number;
  queueMs: number;
  maxQueueMs: number;
  retransmissions: number;
  connectionsOpened: number;
  /** Packets that the last miles beyond the link had no room for. */
  lastMileDrops: number;
  /** The video that was sent, without headers and repeats: by purpose, and by step of the timeline. */
  bytesByTraffic: Map<string, number>;
  bytesByStep: Map<number, number>;
}

export function emptyLinkTally(): LinkTally {
  return {
    sentBytes: 0,
    lostBytes: 0,
    droppedBytes: 0,
    droppedFrames: 0,
    frames: 0,
    queueMs: 0,
    maxQueueMs: 0,
    retransmissions: 0,
    connectionsOpened: 0,
    lastMileDrops: 0,
    bytesByTraffic: new Map(),
    bytesByStep: new Map(),
  };
}

/** A role's own figures, as they appear in the result. They must survive JSON. */
export type Figures = Record<string, unknown>;

/** What happened since the node's last report, so that a killed node's past still counts. */
export interface NodeReport {
  node: string;
  /** The node has dealt with everything that was due before this. */
  untilMs: number;
  /** Those of exchanges only if the run keeps an access log. */
  records: (RequestRecord | ExchangeRecord)[];
  exchanges: ExchangeTally;
  /** By step of the timeline. */
  loads: Map<number, Load>;
  counters: Map<string, number>;
  /** The present state, which replaces the one before. */
  status: Figures;
  isBusy?: boolean;
  /** By the node at the far end. */
  links: Map<string, LinkTally>;
  lateness: HistogramData;
  /** The lateness that a scheduled fault excused, which is not in `lateness`. */
  excused?: HistogramData;
  work?: Work;
  /** Model time that the node skipped because it had fallen too far behind. */
  slippedMs: number;
  /** Whether it has been that far behind since the last report, with no fault to explain it. */
  isBehind?: boolean;
}
