/** The lowest of the objects that were drawn, kept from one eviction to the next as Redis does. */
export class Candidates {
  /** Lowest first. A value is as it was when last reckoned. */
  readonly keys: number[] = [];
  readonly values: number[] = [];

  constructor(private readonly most: number) {}

  /** What is worth this much or more would not be kept. */
  get ceiling(): number {
    return this.keys.length < this.most ? Infinity : this.values[this.most - 1]!;
  }

  offer(key: number, value: number): void {
    const { keys, values } = this;
    if (value > this.ceiling) return;
    this.remove(key);
    let at = Math.min(keys.length, this.most - 1);
    // It goes before its equals, so one that is reckoned again and has not risen stays first.
    for (; at > 0 && values[at - 1]! >= value; at--) {
      keys[at] = keys[at - 1]!;
      values[at] = values[at - 1]!;
    }
    keys[at] = key;
    values[at] = value;
  }

  remove(key: number): void {
    const { keys, values } = this;
    let at = keys.indexOf(key);
    if (at < 0) return;
    for (; at + 1 < keys.length; at++) {
      keys[at] = keys[at + 1]!;
      values[at] = values[at + 1]!;
    }
    keys.pop();
    values.pop();
  }
}
