import { ensure } from '../../../model/collections.js';
import type { Supply } from '../../multicast/streams.js';

/** The patch blocks of one cycle, which the proxy keeps for that cycle's later batches. */
export class PatchCache {
  private readonly held = new Set<number>();
  private readonly waiting = new Map<number, (() => void)[]>();
  private batch = { joinAtMs: -Infinity, cachedEnd: 0 };
  private orderedEnd: number;

  constructor(
    readonly regularAtMs: number,
    firstBlock: number,
  ) {
    this.orderedEnd = firstBlock;
  }

  /** Notes that a batch needs the blocks before `endBlock`, and says how far earlier ones went. */
  order(joinAtMs: number, endBlock: number): number {
    if (joinAtMs !== this.batch.joinAtMs) this.batch = { joinAtMs, cachedEnd: this.orderedEnd };
    this.orderedEnd = Math.max(this.orderedEnd, endBlock);
    return Math.min(this.batch.cachedEnd, endBlock);
  }

  readonly add = (block: number): void => {
    this.held.add(block);
    for (const send of this.waiting.get(block) ?? []) send();
    this.waiting.delete(block);
  };

  /** A patch may follow so closely on the one before that a block is still on its way. */
  readonly supply: Supply = (block, send) => {
    if (this.held.has(block)) send();
    else ensure(this.waiting, block, () => []).push(send);
  };

  clear(): void {
    this.held.clear();
  }
}
