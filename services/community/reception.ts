import type { Figures } from '../records.js';
import type { Viewer } from './viewer.js';

/** One viewer's supply of blocks. It hands what arrives to `Viewer.take`. */
export interface Feed {
  /** The viewer's buffer has room for the blocks before `endBlock`. */
  fill(endBlock: number): void;
  close(): void;
}

/** How the viewers of one community get their video. */
export interface Reception {
  /** Whether viewers from the warm-up can be picked up in mid-video. */
  readonly carriesOver: boolean;
  /** The viewer needs its blocks from `firstBlock` on, which is 0 unless it is carried over. */
  tune(viewer: Viewer, firstBlock: number): Feed;
  status?(): Figures;
}
