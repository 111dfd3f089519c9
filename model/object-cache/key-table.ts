import { withRoom } from '../collections.js';
import { scramble } from '../random.js';

const FREE = -1;
const LEAST_KEYS = 1024;

/**
 * Gives objects, whose names are any safe whole numbers, the small keys that a policy knows them by.
 * It is a hash table of its own, since a `Map` holds no more than 2²⁴ entries.
 */
export class KeyTable {
  /** By key. */
  private names = new Float64Array(0);
  private end = 0;
  private freeKeys: number[] = [];
  /** Each is a key plus one, or 0. At most half are taken. */
  private slots = new Int32Array(2 * LEAST_KEYS);
  private size = 0;

  nameOf(key: number): number {
    return this.names[key]!;
  }

  find(name: number): number | undefined {
    const key = this.slots[this.slotOf(name)]! - 1;
    return key < 0 ? undefined : key;
  }

  /** A table that is full first takes back the keys that `release` gives up, and grows only if they are few. */
  add(name: number, release: (key: number) => boolean): number {
    if (2 * this.size === this.slots.length) this.sweep(release);
    const key = this.freeKeys.pop() ?? this.end++;
    (this.names = withRoom(this.names, key))[key] = name;
    this.slots[this.slotOf(name)] = key + 1;
    this.size++;
    return key;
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
    for (let key = 0; key < end; key++) {
      if (names[key] === FREE || !release(key)) continue;
      names[key] = FREE;
      this.freeKeys.push(key);
      this.size--;
    }
    const { length } = this.slots;
    this.slots = new Int32Array(4 * this.size > length ? 2 * length : length);
    for (let key = 0; key < end; key++)
      if (names[key] !== FREE) this.slots[this.slotOf(names[key]!)] = key + 1;
  }
}
