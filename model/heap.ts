/** An entry is its priority, its serial number and its item's slot. */
const ENTRY = 3;

/** A binary min-heap. Items of equal priority leave in the order they came. */
export class Heap<Item> {
  size = 0;
  /** Only numbers move, so a comparison follows no pointer and the collector need not watch. */
  private readonly entries: number[] = [];
  private readonly items: (Item | undefined)[] = [];
  private pushes = 0;

  /** Infinity when empty. */
  get leastPriority(): number {
    return this.size === 0 ? Infinity : this.entries[0]!;
  }

  peek(): Item | undefined {
    return this.size === 0 ? undefined : this.items[this.entries[2]!];
  }

  push(priority: number, item: Item): void {
    const { entries, items } = this;
    let place = this.size++;
    // The entries past the end name the free slots.
    if (place === items.length) entries.push(priority, 0, place);
    const slot = entries[ENTRY * place + 2]!;
    items[slot] = item;
    while (place > 0) {
      const parent = (place - 1) >> 1;
      if (entries[ENTRY * parent]! <= priority) break;
      this.move(parent, place);
      place = parent;
    }
    entries[ENTRY * place] = priority;
    entries[ENTRY * place + 1] = this.pushes++;
    entries[ENTRY * place + 2] = slot;
  }

  pop(): Item | undefined {
    if (this.size === 0) return undefined;
    const { entries, items } = this;
    const last = --this.size;
    const slot = entries[2]!;
    const least = items[slot];
    items[slot] = undefined;
    let place = 0;
    // The last entry belongs near the bottom, so the gap goes all the way down first (Floyd, 1964).
    for (let child = 1; child < last; child = 2 * place + 1) {
      if (child + 1 < last) child += this.precedes(child + 1, child);
      this.move(child, place);
      place = child;
    }
    for (let parent; place > 0 && this.precedes(last, (parent = (place - 1) >> 1)); place = parent)
      this.move(parent, place);
    this.move(last, place);
    entries[ENTRY * last + 2] = slot;
    return least;
  }

  private move(from: number, to: number): void {
    const { entries } = this;
    entries[ENTRY * to] = entries[ENTRY * from]!;
    entries[ENTRY * to + 1] = entries[ENTRY * from + 1]!;
    entries[ENTRY * to + 2] = entries[ENTRY * from + 2]!;
  }

  /** 1 or 0, which can be added where a branch would be mispredicted half the time. */
  private precedes(place: number, other: number): number {
    const { entries } = this;
    const a = entries[ENTRY * place]!;
    const b = entries[ENTRY * other]!;
    return a === b ? +(entries[ENTRY * place + 1]! < entries[ENTRY * other + 1]!) : +(a < b);
  }
}
