import { withRoom } from '../growable.js';

/** A min-heap of keys whose priorities change. Of equals, the one that was set first leaves first. */
export class KeyHeap {
  private size = 0;
  private changes = 0;
  /** These three are by place in the heap. */
  private keys = new Int32Array(0);
  private priorities = new Float64Array(0);
  private serials = new Float64Array(0);
  private placeOfKey = new Int32Array(0);

  get leastPriority(): number {
    return this.priorities[0]!;
  }

  priorityOf(key: number): number {
    return this.priorities[this.placeOfKey[key]!]!;
  }

  push(key: number, priority: number): void {
    const place = this.size++;
    this.keys = withRoom(this.keys, place);
    this.priorities = withRoom(this.priorities, place);
    this.serials = withRoom(this.serials, place);
    this.placeOfKey = withRoom(this.placeOfKey, key);
    this.settle(place, key, priority, this.changes++);
  }

  change(key: number, priority: number): void {
    this.settle(this.placeOfKey[key]!, key, priority, this.changes++);
  }

  pop(): number {
    const least = this.keys[0]!;
    const last = --this.size;
    this.settle(0, this.keys[last]!, this.priorities[last]!, this.serials[last]!);
    return least;
  }

  /** Moves the hole at `place` up or down to where the entry belongs, and puts it there. */
  private settle(place: number, key: number, priority: number, serial: number): void {
    const { priorities, serials, size } = this;
    while (place > 0 && !this.precedes((place - 1) >> 1, priority, serial)) {
      place = this.fill(place, (place - 1) >> 1);
    }
    for (let child = 2 * place + 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && this.precedes(child + 1, priorities[child]!, serials[child]!))
        child++;
      if (!this.precedes(child, priority, serial)) break;
      place = this.fill(place, child);
    }
    this.put(place, key, priority, serial);
  }

  private precedes(place: number, priority: number, serial: number): boolean {
    const own = this.priorities[place]!;
    return own < priority || (own === priority && this.serials[place]! < serial);
  }

  /** Returns the new hole. */
  private fill(hole: number, from: number): number {
    this.put(hole, this.keys[from]!, this.priorities[from]!, this.serials[from]!);
    return from;
  }

  private put(place: number, key: number, priority: number, serial: number): void {
    this.keys[place] = key;
    this.priorities[place] = priority;
    this.serials[place] = serial;
    this.placeOfKey[key] = place;
  }
}
