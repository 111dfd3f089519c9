/** A binary min-heap. Items of equal priority leave in the order they came. */
export class Heap<Item> {
  private readonly entries: { priority: number; serial: number; item: Item }[] = [];
  private pushes = 0;

  get size(): number {
    return this.entries.length;
  }

  /** Infinity when empty. */
  get leastPriority(): number {
    return this.entries[0]?.priority ?? Infinity;
  }

  peek(): Item | undefined {
    return this.entries[0]?.item;
  }

  push(priority: number, item: Item): void {
    const entries = this.entries;
    let index = entries.length;
    while (index > 0) {
      const parent = (index - 1) >> 1;
      if (entries[parent]!.priority <= priority) break;
      entries[index] = entries[parent]!;
      index = parent;
    }
    entries[index] = { priority, serial: this.pushes++, item };
  }

  pop(): Item | undefined {
    const entries = this.entries;
    const least = entries[0];
    const moved = entries.pop();
    if (moved === undefined || moved === least) return least?.item;
    let index = 0;
    for (let child = 1; child < entries.length; child = 2 * index + 1) {
      if (child + 1 < entries.length && precedes(entries[child + 1]!, entries[child]!)) child++;
      if (!precedes(entries[child]!, moved)) break;
      entries[index] = entries[child]!;
      index = child;
    }
    entries[index] = moved;
    return least?.item;
  }
}

interface Place {
  priority: number;
  serial: number;
}

function precedes(a: Place, b: Place): boolean {
  return a.priority < b.priority || (a.priority === b.priority && a.serial < b.serial);
}
