import { RecentMap } from '../../model/collections.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { NodeContext } from '../context.js';
import { OPEN, type Open } from './messages.js';

export const REMEMBERED_REQUESTS = 4000;

/**
 * Handles each request's `open` once. A viewer repeats it until playback starts, in case it was
 * lost further up, so `repeated` may want to pass it on.
 */
export function onOpen(
  context: NodeContext,
  first: (open: Open, viewing: Viewing, from: string) => void,
  repeated?: (open: Open) => void,
): void {
  const seen = new RecentMap<string, true>(REMEMBERED_REQUESTS);
  context.on(OPEN, (open, from) => {
    const { transfer, video, version, blocks } = open;
    if (blocks === 0 || !context.catalog.contains(open, blocks - 1)) {
      context.ignore('impossible open', from);
    } else if (seen.get(transfer)) {
      seen.set(transfer, true);
      context.ignore('duplicate open', from);
      repeated?.(open);
    } else {
      seen.set(transfer, true);
      first(open, { video, version, blocks, atMs: context.nowMs }, from);
    }
  });
}
