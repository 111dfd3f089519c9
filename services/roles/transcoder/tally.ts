import { ratio, sum } from '../../../model/statistics.js';
import type { Delays } from '../../../model/transcoding/delays.js';
import type { RenditionSet } from '../../../model/transcoding/graph.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { bytesOfRange } from '../../../model/workload/segment-range.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';

/** Counts a request by what was `held` when it came, and gives the rendition that serves it, if any. */
export function countRequest(
  context: RoleContext,
  delays: Delays,
  viewing: Viewing,
  held: RenditionSet,
): number | undefined {
  const { rendition } = viewing;
  const bytes = bytesOfRange(context.catalog, viewing, 0);
  const source = delays.sourceOf(bytes, rendition, held);
  if (source === undefined) context.count('fetches');
  else context.count(source === rendition ? 'exactHits' : 'transcodeHits');
  context.count('uncachedDelayMs', delays.uncachedMs(bytes, rendition));
  context.count('savedDelayMs', delays.savedMs(bytes, rendition, held));
  return source;
}

export function totalsOf(nodes: Figures[]): Record<string, number | null> {
  const total = (counter: string): number => sum(nodes.map((node) => node[counter] as number));
  return {
    exactHitRatio: ratio(total('exactHits'), total('requests')),
    transcodeHitRatio: ratio(total('transcodeHits'), total('requests')),
    delaySavingRatio: ratio(total('savedDelayMs'), total('uncachedDelayMs')),
  };
}
