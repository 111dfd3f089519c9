/** Weights are scaled down when they reach this, long before a double would overflow. */
const MAX_WEIGHT = 2 ** 500;

export interface SavedShadow {
  counts: Float64Array;
  members: Uint32Array;
  filedCounts: Float64Array;
  weight: number;
  hits: number;
}

/**
 * Request counts that fade with one half-life, and the hits of an imagined cache that holds the
 * keys with the highest counts. Old requests do not shrink; new ones weigh ever more. So a request
 * changes one count, and the order of all the others stays as it was.
 */
export class ShadowCache {
  /** By key, in units of `weight`, which is what the latest request weighed. */
  readonly counts: Float64Array;
  weight = 1;
  hits = 0;
  private readonly growth: number;
  private readonly isMember: Uint8Array;
  /** A min-heap by the count at filing, which is brought up to date only at the top. */
  private readonly members: Uint32Array;
  private readonly filedCounts: Float64Array;

  constructor(
    keys: number,
    slots: number,
    readonly halfLifeRequests: number,
  ) {
    this.growth = 2 ** (1 / halfLifeRequests);
    this.counts = new Float64Array(keys + 1);
    this.isMember = new Uint8Array(keys + 1);
    // Free slots hold a key that is never asked for.
    this.members = new Uint32Array(slots).fill(keys);
    this.filedCounts = new Float64Array(slots);
  }

  request(key: number): void {
    const { counts, members, filedCounts, isMember } = this;
    const count = (counts[key] = counts[key]! + (this.weight *= this.growth));
    if (isMember[key] === 1) {
      this.hits++;
      return;
    }
    while (filedCounts[0]! < count) {
      const least = members[0]!;
      if (counts[least]! > filedCounts[0]!) {
        this.replaceLeast(least, counts[least]!);
        continue;
      }
      isMember[least] = 0;
      isMember[key] = 1;
      this.replaceLeast(key, count);
      return;
    }
  }

  /** What all counts together can reach at most, after so many more requests. */
  totalAfter(requests: number): number {
    return (this.weight * this.growth ** requests) / (1 - 1 / this.growth);
  }

  /** To be called at least once in a hundred half-lives. */
  keepInRange(): void {
    if (this.weight < MAX_WEIGHT) return;
    this.weight /= MAX_WEIGHT;
    for (const values of [this.counts, this.filedCounts]) {
      for (let i = 0; i < values.length; i++) values[i]! /= MAX_WEIGHT;
    }
  }

  save(): SavedShadow {
    const { counts, members, filedCounts, weight, hits } = this;
    return structuredClone({ counts, members, filedCounts, weight, hits });
  }

  restore(saved: SavedShadow): void {
    this.counts.set(saved.counts);
    this.members.set(saved.members);
    this.filedCounts.set(saved.filedCounts);
    for (const key of saved.members) this.isMember[key] = 1;
    this.weight = saved.weight;
    this.hits = saved.hits;
  }

  private replaceLeast(key: number, count: number): void {
    const { members, filedCounts } = this;
    const slots = members.length;
    let slot = 0;
    for (let child = 1; child < slots; child = 2 * slot + 1) {
      if (child + 1 < slots && filedCounts[child + 1]! < filedCounts[child]!) child++;
      if (filedCounts[child]! >= count) break;
      members[slot] = members[child]!;
      filedCounts[slot] = filedCounts[child]!;
      slot = child;
    }
    members[slot] = key;
    filedCounts[slot] = count;
  }
}
