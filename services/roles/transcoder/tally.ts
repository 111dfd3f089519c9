import { ratio, sum } from '../../../model/statistics.js';
import type { Delays } from '../../../model/transcoding/delays.js';
import type { VersionSet } from '../../../model/transcoding/graph.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { stretchBytes } from '../../../model/workload/segment-range.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';

/** Counts a request by what was `held` when it came, and gives the version that serves it, if any. */
export function countRequest(
  context: RoleContext,
  delays: Delays,
  viewing: Viewing,
  held: VersionSet,
): number | undefined {
  const { version } = viewing;
  const bytes = stretchBytes(context.catalog, viewing, 0);
  const source = delays.sourceOf(bytes, version, held);
  context.count('requests');
  if (source === undefined) context.count('fetches');
  else context.count(source === version ? 'exactHits' : 'transcodeHits');
  context.count('uncachedDelayMs', delays.uncachedMs(bytes, version));
  context.count('savedDelayMs', delays.savedMs(bytes, version, held));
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
