import type { Random } from '../random.js';

/** A community's videos, most popular first. */
export class Ranking {
  private order: Uint32Array;
  private spare: Uint32Array;

  constructor(videos: number) {
    this.order = new Uint32Array(videos).map((_, rank) => rank);
    this.spare = new Uint32Array(videos);
  }

  videoAt(rank: number): number {
    return this.order[rank]!;
  }

  /** Satsiou's Shift(k): each video in turn takes a free rank at most k − 1 below its own. */
  shift(distance: number, random: Random): void {
    const { order, spare: shifted } = this;
    const videos = order.length;
    let freeCount = Math.min(distance, videos);
    if (freeCount <= 1) return;
    const freeRanks = new Uint32Array(freeCount).map((_, rank) => rank);
    for (let rank = 0; rank < videos; rank++) {
      const pick = random.below(freeCount);
      shifted[freeRanks[pick]!] = order[rank]!;
      freeRanks[pick] = rank + distance < videos ? rank + distance : freeRanks[--freeCount]!;
    }
    this.order = shifted;
    this.spare = order;
  }

  /** Guo's rank change: distinct videos exchange ranks in random pairs. */
  swapPairs(pairs: number, random: Random): void {
    const order = this.order;
    const chosen = new Set<number>();
    const count = 2 * Math.min(pairs, Math.floor(order.length / 2));
    while (chosen.size < count) chosen.add(random.below(order.length));
    const ranks = [...chosen];
    for (let i = 0; i < count; i += 2) {
      const [a, b] = [ranks[i]!, ranks[i + 1]!];
      [order[a], order[b]] = [order[b]!, order[a]!];
    }
  }
}
