/** A binary min-heap. Items of equal priority leave in the order they came. */
export class Heap<Item> {
  /** Three arrays by slot, so that a push allocates nothing and a comparison follows no pointer. */
  private readonly priorities: number[] = [];
  private readonly serials: number[] = [];
  private readonly items: Item[] = [];
  private pushes = 0;

  get size(): number {
    return this.items.length;
  }

  /** Infinity when empty. */
  get leastPriority(): number {
    return this.items.length === 0 ? Infinity : this.priorities[0]!;
  }

  peek(): Item | undefined {
    return this.items[0];
  }

  push(priority: number, item: Item): void {
    const { priorities, serials, items } = this;
    let slot = items.length;
    while (slot > 0) {
      const parent = (slot - 1) >> 1;
      if (priorities[parent]! <= priority) break;
      this.fill(slot, priorities[parent]!, serials[parent]!, items[parent]!);
      slot = parent;
    }
    this.fill(slot, priority, this.pushes++, item);
  }

  pop(): Item | undefined {
    const { priorities, serials, items } = this;
    const least = items[0];
    const last = items.length - 1;
    if (last < 0) return undefined;
    let slot = 0;
    for (let child = 1; child < last; child = 2 * slot + 1) {
      if (child + 1 < last && this.precedes(child + 1, child)) child++;
      if (!this.precedes(child, last)) break;
      this.fill(slot, priorities[child]!, serials[child]!, items[child]!);
      slot = child;
    }
    this.fill(slot, priorities[last]!, serials[last]!, items[last]!);
    priorities.pop();
    serials.pop();
    items.pop();
    return least;
  }

  private fill(slot: number, priority: number, serial: number, item: Item): void {
    this.priorities[slot] = priority;
    this.serials[slot] = serial;
    this.items[slot] = item;
  }

  private precedes(slot: number, other: number): boolean {
    const { priorities, serials } = this;
    const a = priorities[slot]!;
    const b = priorities[other]!;
    return a < b || (a === b && serials[slot]! < serials[other]!);
  }
}
