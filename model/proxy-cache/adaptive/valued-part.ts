import { IndexedHeap, type SavedHeap } from '../../indexed-heap.js';
import type { VideoSizes } from '../renditions.js';

/** How a part cuts each video into pieces, which it holds from the first on, and what each is worth. */
export interface Pieces {
  /** The block at which the first `count` pieces end. */
  endSegment(video: number, count: number): number;
  /** For each byte. A later piece is never worth more than an earlier one. */
  valueOf(video: number, piece: number): number;
  evicted(video: number, from: number, to: number): void;
}

export interface SavedPart {
  heldPieces: Uint32Array;
  byValue: SavedHeap;
  resting: SavedHeap;
}

/** A part of a cache that gives up a piece only for a more valuable one, and never while it plays. */
export class ValuedPart {
  usedBytes = 0;
  private readonly heldPieces: Uint32Array;
  /** Videos by the value of their last piece. */
  private readonly byValue: IndexedHeap;
  /** Videos that were passed over because they play, by when they stop. */
  private readonly resting: IndexedHeap;

  constructor(
    private readonly catalog: VideoSizes,
    private readonly capacityBytes: number,
    private readonly playingUntilMs: Float64Array,
    private readonly pieces: Pieces,
  ) {
    this.heldPieces = new Uint32Array(catalog.videos);
    this.byValue = new IndexedHeap();
    this.resting = new IndexedHeap();
  }

  holds(video: number): boolean {
    return this.heldPieces[video]! > 0;
  }

  endSegment(video: number): number {
    return this.pieces.endSegment(video, this.heldPieces[video]!);
  }

  /** Admits each further piece that is worth its room and begins before `blocks`. */
  request(video: number, blocks: number, nowMs: number): void {
    let held = this.heldPieces[video]!;
    for (; this.pieces.endSegment(video, held) < blocks; held++) {
      const bytes = this.bytesOf(video, held);
      if (bytes === 0 || !this.makeRoom(bytes, this.pieces.valueOf(video, held), nowMs)) break;
      this.usedBytes += bytes;
    }
    this.heldPieces[video] = held;
    this.reprice(video);
  }

  reprice(video: number): void {
    const held = this.heldPieces[video]!;
    if (held === 0) this.byValue.delete(video);
    else this.byValue.set(video, this.pieces.valueOf(video, held - 1), video);
  }

  repriceAll(): void {
    for (const video of this.byValue.allKeys()) this.reprice(video);
  }

  save(): SavedPart {
    const { heldPieces, byValue, resting } = this;
    return { heldPieces: heldPieces.slice(), byValue: byValue.save(), resting: resting.save() };
  }

  restore(saved: SavedPart): void {
    this.heldPieces.set(saved.heldPieces);
    this.byValue.restore(saved.byValue);
    this.resting.restore(saved.resting);
    for (let video = 0; video < this.catalog.videos; video++) {
      const from = this.pieces.endSegment(video, 0);
      this.usedBytes += this.catalog.rangeBytes(video, from, this.endSegment(video));
    }
  }

  /** Takes last pieces while they are worth less than `value`; if too few are, puts them back. */
  private makeRoom(bytes: number, value: number, nowMs: number): boolean {
    const taken: [video: number, piece: number][] = [];
    let freedBytes = 0;
    while (this.usedBytes - freedBytes + bytes > this.capacityBytes) {
      const victim = this.leastBelow(value, nowMs);
      if (victim === undefined) {
        for (const [video, piece] of taken.reverse()) this.hold(video, piece + 1);
        return false;
      }
      const piece = this.heldPieces[victim]! - 1;
      this.hold(victim, piece);
      taken.push([victim, piece]);
      freedBytes += this.bytesOf(victim, piece);
    }
    this.usedBytes -= freedBytes;
    const { pieces } = this;
    for (const [video, piece] of taken) {
      pieces.evicted(video, pieces.endSegment(video, piece), pieces.endSegment(video, piece + 1));
    }
    return true;
  }

  private leastBelow(value: number, nowMs: number): number | undefined {
    const { byValue, resting, playingUntilMs } = this;
    while (resting.leastPriority <= nowMs) this.reprice(resting.pop()!);
    while (byValue.leastPriority < value) {
      const video = byValue.peek()!;
      if (playingUntilMs[video]! <= nowMs) return video;
      byValue.delete(video);
      resting.set(video, playingUntilMs[video]!, video);
    }
    return undefined;
  }

  private hold(video: number, count: number): void {
    this.heldPieces[video] = count;
    this.reprice(video);
  }

  private bytesOf(video: number, piece: number): number {
    const { catalog, pieces } = this;
    return catalog.rangeBytes(
      video,
      pieces.endSegment(video, piece),
      pieces.endSegment(video, piece + 1),
    );
  }
}
