import { withRoom } from './collections.js';

export type SavedHeap = [key: number, priority: number, tie: number][];

/** A min-heap of whole numbers, whose priorities can be changed in place. It grows as needed. */
export class IndexedHeap {
  private size = 0;
  private renewals = 0;
  /** These three are by slot, so that a comparison follows no pointer. */
  private keys = new Int32Array(0);
  private priorities = new Float64Array(0);
  private ties = new Float64Array(0);
  /** One above the slot, so that 0 stands for absent. */
  private slotsByKey = new Int32Array(0);

  /** Infinity when empty. */
  get leastPriority(): number {
    return this.size === 0 ? Infinity : this.priorities[0]!;
  }

  peek(): number | undefined {
    return this.size === 0 ? undefined : this.keys[0];
  }

  pop(): number | undefined {
    const least = this.peek();
    if (least !== undefined) this.delete(least);
    return least;
  }

  has(key: number): boolean {
    return this.slotOf(key) >= 0;
  }

  priorityOf(key: number): number {
    return this.priorities[this.slotOf(key)]!;
  }

  /** A copy, in no useful order. */
  allKeys(): number[] {
    return [...this.keys.subarray(0, this.size)];
  }

  /** Adds a key or moves it. Of equal priorities the lower `tie` comes first. */
  set(key: number, priority: number, tie?: number): void {
    const slot = this.slotOf(key);
    if (slot >= 0) this.settle(slot, key, priority, tie ?? this.ties[slot]!);
    else this.settle(this.addSlot(key), key, priority, tie ?? 0);
  }

  /** Like `set`, and puts the key behind all others of that priority. */
  renew(key: number, priority: number): void {
    this.set(key, priority, this.renewals++);
  }

  delete(key: number): void {
    const slot = this.slotOf(key);
    if (slot < 0) return;
    const last = --this.size;
    if (slot < last) this.settle(slot, this.keys[last]!, this.priorities[last]!, this.ties[last]!);
    this.slotsByKey[key] = 0;
  }

  save(): SavedHeap {
    return this.allKeys().map((key, slot) => [key, this.priorities[slot]!, this.ties[slot]!]);
  }

  /** On an empty heap this puts every key back in its slot. */
  restore(saved: SavedHeap): void {
    for (const entry of saved) this.set(...entry);
  }

  private slotOf(key: number): number {
    return key < this.slotsByKey.length ? this.slotsByKey[key]! - 1 : -1;
  }

  private addSlot(key: number): number {
    const slot = this.size++;
    this.keys = withRoom(this.keys, slot);
    this.priorities = withRoom(this.priorities, slot);
    this.ties = withRoom(this.ties, slot);
    this.slotsByKey = withRoom(this.slotsByKey, key);
    return slot;
  }

  /** Moves the hole at `slot` up or down to where the entry belongs, and puts it there. */
  private settle(slot: number, key: number, priority: number, tie: number): void {
    const { priorities, ties, size } = this;
    while (slot > 0) {
      const parent = (slot - 1) >> 1;
      if (!precedes(priority, tie, priorities[parent]!, ties[parent]!)) break;
      slot = this.fill(slot, parent);
    }
    for (let child = 2 * slot + 1; child < size; child = 2 * slot + 1) {
      const next = child + 1;
      if (next < size && precedes(priorities[next]!, ties[next]!, priorities[child]!, ties[child]!))
        child = next;
      if (!precedes(priorities[child]!, ties[child]!, priority, tie)) break;
      slot = this.fill(slot, child);
    }
    this.put(slot, key, priority, tie);
  }

  /** Returns the new hole. */
  private fill(hole: number, from: number): number {
    this.put(hole, this.keys[from]!, this.priorities[from]!, this.ties[from]!);
    return from;
  }

  private put(slot: number, key: number, priority: number, tie: number): void {
    this.keys[slot] = key;
    this.priorities[slot] = priority;
    this.ties[slot] = tie;
    this.slotsByKey[key] = slot + 1;
  }
}

function precedes(priority: number, tie: number, otherPriority: number, otherTie: number): boolean {
  return priority < otherPriority || (priority === otherPriority && tie < otherTie);
}
