import type { Title } from '../../../model/catalog.js';
import type { Playout } from '../../../model/playout.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { Message } from '../../runtime/message.js';
import type { Figures } from '../../runtime/records.js';
import type { Addressed, FrameContent } from '../../http/messages.js';

/** A viewer, as its feed sees it. */
export interface Player {
  readonly id: string;
  readonly viewing: Viewing;
  /** When it came, if it has a last mile. */
  readonly viewerSinceMs: number | undefined;
  readonly playout: Playout;
  readonly hasStarted: boolean;
  /** Sends over the viewer's last mile, then the community's link. */
  send(to: string, message: Addressed): void;
  /** Carries a frame that has reached the community over the last mile that channels share. */
  download(message: Message, isReliable: boolean, arrived: () => void): void;
  /** Takes a frame that it did not have. An adaptive feed says which segment it had asked for. */
  take(
    frame: FrameContent,
    completesSegment: boolean,
    segment?: Title & { position: number },
  ): void;
}

/** One viewer's supply of segments. It hands what arrives to `Player.take`. */
export interface Feed {
  /** The viewer's buffer has room for the segments before `endSegment`. */
  fill(endSegment: number): void;
  close(): void;
  /** The rest is for a feed that chooses renditions. A viewer from the warm-up has so many segments in hand. */
  readonly bufferedSegments?: number;
  /** Whether the viewer seeks on coming to this place, which empties its buffer. */
  seeksAt?(position: number): boolean;
  /** The next segment begins to play. */
  playing?(): void;
}

/** How the viewers of one community get their video. */
export interface Reception {
  /** Whether viewers from the warm-up can be picked up in mid-video. */
  readonly carriesOver: boolean;
  /** The viewer needs its segments from `firstSegment` on, which is 0 unless it is carried over. */
  tune(viewer: Player, firstSegment: number): Feed;
  status?(): Figures;
}
