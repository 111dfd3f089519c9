import type { ObjectName } from '../../../model/object-name.js';
import type { Playout } from '../../../model/playout.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { CacheStatus, Chunk } from '../../http/messages.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Message } from '../../runtime/message.js';
import type { Figures } from '../../runtime/records.js';

/** A viewer, as its feed sees it. */
export interface FedViewer {
  readonly id: string;
  readonly viewing: Viewing;
  /** When it came, if it has a last mile. */
  readonly viewerSinceMs: number | undefined;
  readonly playout: Playout;
  readonly hasStarted: boolean;
  /** Sends over the viewer's last mile, then the community's link. */
  send(to: string, message: Message): void;
  /** Carries a frame that has reached the community over the last mile that channels share. */
  download(message: Message, isReliable: boolean, arrived: () => void): void;
  /** Takes bytes that it did not have. A feed that seeks says where in the playing their segment comes. */
  take(
    segment: ObjectName,
    chunk: Chunk & { cache?: CacheStatus },
    isLast: boolean,
    position?: number,
  ): void;
  /** The two halves of `take`, for a feed in which a position needs several objects. */
  receive(object: ObjectName, chunk: Chunk & { cache?: CacheStatus }, isLast: boolean): void;
  ready(position: number, source: string): void;
  /** Its player has given up for good. */
  fail(): void;
  /** Something that its start waits for is asked for again. */
  noteRetry(): void;
}

/** One viewer's supply of segments. It hands what arrives to `FedViewer.take`. */
export interface Feed {
  /** The viewer's buffer has room for the segments before this position. */
  fill(endPosition: number): void;
  close(): void;
  /** The rest is for a feed that chooses renditions. Whether the viewer seeks here, which empties its buffer. */
  seeksAt?(position: number): boolean;
  /** The next segment begins to play. */
  playing?(position: number): void;
  /** The segment of the video that it plays at this position. */
  indexAt?(position: number): number;
  /** The rest is for a real player. See `PlayoutListener`. */
  soundMs?(position: number): number;
  stalled?(): void;
}

/** For a feed with renditions, when a segment begins to play. */
export function recordPlay(
  context: NodeContext,
  viewer: FedViewer,
  { rendition, requestedMs }: { rendition: number; requestedMs: number },
): void {
  context.record({
    kind: 'play',
    request: viewer.id,
    atMs: context.nowMs,
    requestedMs,
    rendition,
    kbps: context.catalog.data.ladderKbps![rendition]!,
    bufferMs: viewer.playout.bufferedMs,
  });
}

/** Where the warm-up has left a viewer. */
export interface Past {
  nextPosition: number;
  /** When the segment before that is over. */
  segmentEndMs: number;
  /** It has the segments before this position. */
  bufferedEnd: number;
  /** The feed that goes on from there. */
  tune(viewer: FedViewer): Feed;
}

/** How the viewers of one community get their video. */
export interface Reception {
  tune(viewer: FedViewer): Feed;
  /** Absent if viewers cannot be picked up in mid-video. */
  pastOf?(id: string, viewing: Viewing): Past;
  status?(): Figures;
}
