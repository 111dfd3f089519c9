import type { TranscoderSettings } from '../../../topology/roles/transcoder.js';
import type { Role } from '../role.js';
import type { TranscoderSnapshot } from './cache.js';
import { TranscoderDecider } from './decider.js';
import { TranscoderService } from './service.js';
import { totalsOf } from './tally.js';

export const role: Role<TranscoderSettings> = {
  counters: [
    ...['exactHits', 'transcodeHits', 'fetches', 'segmentReplacements'],
    ...['uncachedDelayMs', 'savedDelayMs', 'knapsacksSolved', 'knapsacksCutShort'],
  ],
  shows: ['requests', 'servedBytes', 'responses'],
  createService: (context, node, snapshot) =>
    new TranscoderService(context, node, snapshot as TranscoderSnapshot | undefined),
  createDecider: (context, node) => new TranscoderDecider(context, node),
  totals: totalsOf,
};
