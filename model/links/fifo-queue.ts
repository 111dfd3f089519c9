import type { Scheduler } from '../agenda.js';
import { Transmitter, type TransmitterOptions } from './transmitter.js';

/** First come, first served, in front of a transmitter. Its owner decides what there is room for. */
export class FifoQueue<Item> {
  readonly transmitter: Transmitter;
  private readonly waiting: { item: Item; bytes: number; readyMs: number }[] = [];
  private waitingBytes = 0;
  /** Begun, and not yet announced. */
  private leaving: Item | undefined;

  constructor(
    scheduler: Scheduler,
    bytesPerMs: number,
    options: TransmitterOptions,
    private readonly left: (item: Item, startMs: number, endMs: number) => void,
  ) {
    this.transmitter = new Transmitter(scheduler, bytesPerMs, options, () => this.moveOn());
  }

  queuedBytes(atMs: number): number {
    return this.waitingBytes + this.transmitter.backlogBytes(atMs);
  }

  /** `readyMs` may lie ahead, but not before that of an earlier item. */
  push(item: Item, bytes: number, readyMs: number): void {
    if (this.leaving === undefined) {
      this.leaving = item;
      if (this.transmitter.send(readyMs, bytes)) this.moveOn();
    } else {
      this.waiting.push({ item, bytes, readyMs });
      this.waitingBytes += bytes;
    }
  }

  setRate(bytesPerMs: number): void {
    this.transmitter.setRate(bytesPerMs);
  }

  private moveOn(): void {
    const { transmitter } = this;
    for (;;) {
      this.left(this.leaving!, transmitter.startMs, transmitter.endMs);
      const next = this.waiting.shift();
      this.leaving = next?.item;
      if (!next) return;
      this.waitingBytes -= next.bytes;
      if (!transmitter.send(next.readyMs, next.bytes)) return;
    }
  }
}
