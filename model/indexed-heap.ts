const ABSENT = -1;

export type SavedHeap = [key: number, priority: number, tie: number][];

/** A min-heap of the whole numbers below a bound, whose priorities can be changed in place. */
export class IndexedHeap {
  private readonly keys: number[] = [];
  /** These three are by key. */
  private readonly slots: Int32Array;
  private readonly priorities: Float64Array;
  private readonly ties: Float64Array;

  constructor(bound: number) {
    this.slots = new Int32Array(bound).fill(ABSENT);
    this.priorities = new Float64Array(bound);
    this.ties = new Float64Array(bound);
  }

  /** Infinity when empty. */
  get leastPriority(): number {
    return this.keys.length === 0 ? Infinity : this.priorities[this.keys[0]!]!;
  }

  peek(): number | undefined {
    return this.keys[0];
  }

  pop(): number | undefined {
    const least = this.keys[0];
    if (least !== undefined) this.delete(least);
    return least;
  }

  has(key: number): boolean {
    return this.slots[key] !== ABSENT;
  }

  /** A copy, in no useful order. */
  allKeys(): number[] {
    return this.keys.slice();
  }

  /** Adds a key or moves it. Of equal priorities the lower `tie` comes first. */
  set(key: number, priority: number, tie = this.ties[key]!): void {
    this.priorities[key] = priority;
    this.ties[key] = tie;
    this.settle(key, this.has(key) ? this.slots[key]! : this.keys.push(key) - 1);
  }

  delete(key: number): void {
    if (!this.has(key)) return;
    const last = this.keys.pop()!;
    if (last !== key) this.settle(last, this.slots[key]!);
    this.slots[key] = ABSENT;
  }

  save(): SavedHeap {
    return this.keys.map((key) => [key, this.priorities[key]!, this.ties[key]!]);
  }

  /** On an empty heap this puts every key back in its slot. */
  restore(saved: SavedHeap): void {
    for (const entry of saved) this.set(...entry);
  }

  private settle(key: number, from: number): void {
    const { keys } = this;
    let slot = from;
    while (slot > 0 && this.precedes(key, keys[(slot - 1) >> 1]!)) {
      slot = this.moveInto(slot, (slot - 1) >> 1);
    }
    for (let child = 2 * slot + 1; child < keys.length; child = 2 * slot + 1) {
      if (child + 1 < keys.length && this.precedes(keys[child + 1]!, keys[child]!)) child++;
      if (!this.precedes(keys[child]!, key)) break;
      slot = this.moveInto(slot, child);
    }
    keys[slot] = key;
    this.slots[key] = slot;
  }

  /** Returns the slot that is now free. */
  private moveInto(slot: number, from: number): number {
    this.slots[(this.keys[slot] = this.keys[from]!)] = slot;
    return from;
  }

  private precedes(a: number, b: number): boolean {
    const difference = this.priorities[a]! - this.priorities[b]!;
    return difference < 0 || (difference === 0 && this.ties[a]! < this.ties[b]!);
  }
}
