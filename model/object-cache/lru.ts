import { Fifo } from './fifo.js';

/** Evicts the object that was asked for longest ago: a queue that a hit joins again. */
export class Lru extends Fifo {
  override hit = (key: number): void => {
    this.queue.remove(key);
    this.queue.push(key);
  };
}
