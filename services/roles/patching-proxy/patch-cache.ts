import { ensure } from '../../../model/collections.js';
import type { Supply } from '../../multicast/streams.js';

/** The patch segments of one cycle, which the proxy keeps for that cycle's later batches. */
export class PatchCache {
  private readonly held = new Set<number>();
  private readonly waiting = new Map<number, (() => void)[]>();
  private batch = { joinAtMs: -Infinity, cachedEnd: 0 };
  private orderedEnd: number;

  constructor(
    readonly regularAtMs: number,
    firstSegment: number,
  ) {
    this.orderedEnd = firstSegment;
  }

  /** Notes that a batch needs the segments before `endSegment`, and says how far earlier ones went. */
  order(joinAtMs: number, endSegment: number): number {
    if (joinAtMs !== this.batch.joinAtMs) this.batch = { joinAtMs, cachedEnd: this.orderedEnd };
    this.orderedEnd = Math.max(this.orderedEnd, endSegment);
    return Math.min(this.batch.cachedEnd, endSegment);
  }

  readonly add = (index: number): void => {
    this.held.add(index);
    for (const send of this.waiting.get(index) ?? []) send();
    this.waiting.delete(index);
  };

  /** A patch may follow so closely on the one before that a segment is still on its way. */
  readonly supply: Supply = (index, send) => {
    if (this.held.has(index)) send();
    else ensure(this.waiting, index, () => []).push(send);
  };

  clear(): void {
    this.held.clear();
  }
}
