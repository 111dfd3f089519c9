import { blockAt, blockCount, type Stretch } from '../../../model/workload/segment-range.js';

/**
 * The blocks that a cache of whole videos has been asked for. It stores only those, which matters
 * where viewings name their blocks: a viewer who joins a stream later finds none of its own.
 */
export class PulledBlocks {
  /** By the video's key. A video that is held, and is not here, counts as whole. */
  readonly byKey = new Map<number, Set<number>>();

  /** After a miss, on which the video was admitted. */
  begin(key: number): void {
    this.byKey.set(key, new Set());
  }

  forget(key: number): void {
    this.byKey.delete(key);
  }

  /** Notes a viewing's blocks, tells `found` of those that were there, and says whether all were. */
  pull(key: number, viewing: Stretch, found?: (block: number) => void): boolean {
    const pulled = this.byKey.get(key);
    let hadAll = true;
    for (let place = 0; place < blockCount(viewing); place++) {
      const block = blockAt(viewing, place);
      if (pulled?.has(block) ?? true) found?.(block);
      else hadAll = false;
      pulled?.add(block);
    }
    return hadAll;
  }
}
