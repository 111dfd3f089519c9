import { withRoom } from '../growable.js';

export const NO_KEY = -1;

/** Where a key's two links stand. `NO_KEY` has the first pair, and closes the ring. */
const older = (key: number): number => 2 * key + 2;
const newer = (key: number): number => 2 * key + 3;

/** Keys from oldest to newest, linked through one typed array: eight bytes a key, no garbage. */
export class KeyQueue {
  private links = Int32Array.of(NO_KEY, NO_KEY);

  /** `NO_KEY` when empty. */
  get oldest(): number {
    return this.after(NO_KEY);
  }

  /** `NO_KEY` after the newest. */
  after(key: number): number {
    return this.links[newer(key)]!;
  }

  push(key: number): void {
    if (newer(key) >= this.links.length) this.links = withRoom(this.links, newer(key));
    const { links } = this;
    const newest = links[older(NO_KEY)]!;
    links[older(key)] = newest;
    links[newer(key)] = NO_KEY;
    links[newer(newest)] = key;
    links[older(NO_KEY)] = key;
  }

  remove(key: number): void {
    const { links } = this;
    const before = links[older(key)]!;
    const after = links[newer(key)]!;
    links[newer(before)] = after;
    links[older(after)] = before;
  }

  shift(): number {
    const key = this.oldest;
    this.remove(key);
    return key;
  }
}
