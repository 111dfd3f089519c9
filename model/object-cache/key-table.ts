import { withRoom } from '../collections.js';
import { scramble } from '../random.js';

const FREE = -1;
const LEAST_PAGES = 256;
/** Of the 8-byte numbers that are kept by key, so many fill one line of a processor's cache. */
const PAGE_KEYS = 8;

/**
 * Gives objects, whose names are any safe whole numbers, the small keys that a policy knows them by.
 * Names that follow each other get a page of keys that do too, since viewers ask for segments in order.
 * It is a hash table of its own, since a `Map` holds no more than 2²⁴ entries.
 */
export class KeyTable {
  /** By page: its first name. */
  private names = new Float64Array(0);
  private end = 0;
  private freePages: number[] = [];
  /** Each is a page plus one, or 0. At most half are taken. */
  private slots = new Int32Array(2 * LEAST_PAGES);
  private size = 0;

  nameOf(key: number): number {
    const place = placeOf(key);
    return this.names[(key - place) / PAGE_KEYS]! + place;
  }

  /** An object may have a key before it is added. */
  find(name: number): number | undefined {
    const place = placeOf(name);
    const page = this.slots[this.slotOf(name - place)]! - 1;
    return page < 0 ? undefined : page * PAGE_KEYS + place;
  }

  /** A table that is full first takes back the keys that `release` gives up, and grows only if they are few. */
  add(name: number, release: (key: number) => boolean): number {
    if (2 * this.size === this.slots.length) this.sweep(release);
    const page = this.freePages.pop() ?? this.end++;
    const place = placeOf(name);
    (this.names = withRoom(this.names, page))[page] = name - place;
    this.slots[this.slotOf(name - place)] = page + 1;
    this.size++;
    return page * PAGE_KEYS + place;
  }

  private slotOf(name: number): number {
    const { slots, names } = this;
    const mask = slots.length - 1;
    let slot = scramble((name >>> 0) ^ scramble(name / 2 ** 32)) & mask;
    while (slots[slot] !== 0 && names[slots[slot]! - 1] !== name) slot = (slot + 1) & mask;
    return slot;
  }

  private sweep(release: (key: number) => boolean): void {
    const { names, end } = this;
    for (let page = 0; page < end; page++) {
      if (names[page] === FREE) continue;
      let released = 0;
      while (released < PAGE_KEYS && release(page * PAGE_KEYS + released)) released++;
      if (released < PAGE_KEYS) continue;
      names[page] = FREE;
      this.freePages.push(page);
      this.size--;
    }
    const { length } = this.slots;
    this.slots = new Int32Array(4 * this.size > length ? 2 * length : length);
    for (let page = 0; page < end; page++)
      if (names[page] !== FREE) this.slots[this.slotOf(names[page]!)] = page + 1;
  }
}

function placeOf(nameOrKey: number): number {
  return nameOrKey & (PAGE_KEYS - 1);
}
