import type { Viewing } from '../../model/workload/arrivals.js';
import type { Holding } from '../records.js';
import type { Cluster } from './cluster.js';

/** How much of a request a cluster holds, and whether that takes in its first block. */
export function holdingOf(
  { objects, catalog }: Cluster,
  { video, version, blocks }: Viewing,
  isHeld: (object: number) => boolean,
): Holding & { hasStart: boolean } {
  const holding = { prefixBytes: 0, suffixBytes: 0, hasStart: false };
  if (version !== 0) return holding;
  const prefixEnd = catalog.prefixBlocks(video);
  objects.forEachIn({ video, from: 0, to: blocks }, (object, from, to) => {
    if (!isHeld(object)) return;
    const split = Math.min(to, Math.max(from, prefixEnd));
    holding.prefixBytes += catalog.rangeBytes(video, from, split);
    holding.suffixBytes += catalog.rangeBytes(video, split, to);
    holding.hasStart ||= from === 0;
  });
  return holding;
}
