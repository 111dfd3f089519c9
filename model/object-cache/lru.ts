import { Fifo } from './fifo.js';

/** Evicts the object that was asked for longest ago: FIFO, where a hit goes to the back again. */
export class Lru extends Fifo {
  override hit(key: number): void {
    this.queue.renew(key);
  }
}
