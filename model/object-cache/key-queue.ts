import { withRoom } from '../collections.js';
import { preload } from '../preload.js';

const NOWHERE = -1;

/**
 * Keys from oldest to newest. They are appended to a log, and one that moves or leaves only makes
 * its entry stale. Unlike in a linked list, no read of memory then has to wait for another.
 */
export class KeyQueue {
  size = 0;
  private log = new Int32Array(64);
  private head = 0;
  private tail = 0;
  private placeOfKey = new Int32Array(0);

  push(key: number): void {
    if (key >= this.placeOfKey.length) this.placeOfKey = withRoom(this.placeOfKey, key);
    this.size++;
    this.renew(key);
  }

  /** Makes a key that it has the newest. */
  renew(key: number): void {
    if (this.tail === this.log.length) this.compact();
    this.placeOfKey[key] = this.tail;
    this.log[this.tail++] = key;
  }

  remove(key: number): void {
    this.placeOfKey[key] = NOWHERE;
    this.size--;
  }

  /** Takes out the oldest. There must be one. */
  shift(): number {
    const { log, placeOfKey } = this;
    let { head } = this;
    while (placeOfKey[log[head]!] !== head) head++;
    this.head = head + 1;
    this.size--;
    return log[head]!;
  }

  /** Prefetches for these keys and for as many of the oldest entries, whose keys it gives. */
  lookAhead(keys: Int32Array): Int32Array {
    const oldest = this.log.subarray(this.head, this.head + keys.length);
    preload(this.placeOfKey, keys);
    preload(this.placeOfKey, oldest);
    return oldest;
  }

  /** Drops the stale entries, and leaves at least three quarters of the log free. */
  private compact(): void {
    const { log, placeOfKey, tail } = this;
    let kept = 0;
    for (let place = this.head; place < tail; place++) {
      const key = log[place]!;
      if (placeOfKey[key] !== place) continue;
      placeOfKey[key] = kept;
      log[kept++] = key;
    }
    this.head = 0;
    this.tail = kept;
    this.log = withRoom(log, 4 * kept);
  }
}
