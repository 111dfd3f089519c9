import type { Scheduler, Timer } from './agenda.js';

export interface PlayoutListener {
  /** Playback has reached `block`, which makes room in the buffer. */
  played(block: number): void;
  stalled(): void;
  resumed(): void;
  finished(): void;
}

/** A player's buffer: it plays one block after another, and waits when the next is missing. */
export class Playout {
  private readonly buffered = new Set<number>();
  private isWaiting = true;
  private timer: Timer | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly blockMs: number,
    /** The block that will play next. */
    public nextBlock: number,
    private readonly endBlock: number,
    private readonly listener: PlayoutListener,
  ) {}

  get bufferedBlocks(): number {
    return this.buffered.size;
  }

  has(block: number): boolean {
    return block < this.nextBlock || this.buffered.has(block);
  }

  add(block: number): void {
    if (this.has(block)) return;
    this.buffered.add(block);
    if (!this.isWaiting || block !== this.nextBlock) return;
    this.isWaiting = false;
    this.listener.resumed();
    this.playNext();
  }

  /** Takes over a viewing in progress, whose current block ends at `blockEndMs`. */
  continueAt(blockEndMs: number, bufferedUpTo: number): void {
    for (let block = this.nextBlock; block < bufferedUpTo; block++) this.buffered.add(block);
    this.isWaiting = false;
    this.timer = this.scheduler.at(blockEndMs, this.playNext);
  }

  stop(): void {
    this.timer?.cancel();
    this.isWaiting = false;
  }

  private readonly playNext = (): void => {
    if (this.nextBlock >= this.endBlock) {
      this.listener.finished();
    } else if (this.buffered.delete(this.nextBlock)) {
      this.timer = this.scheduler.at(this.scheduler.nowMs + this.blockMs, this.playNext);
      this.listener.played(this.nextBlock++);
    } else {
      this.isWaiting = true;
      this.listener.stalled();
    }
  };
}
