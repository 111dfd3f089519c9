import type { TranscoderSettings } from '../../../topology/roles/transcoder.js';
import type { Role } from '../role.js';
import { TranscoderDecider } from './decider.js';
import { TranscoderService } from './service.js';
import { totalsOf } from './tally.js';

export const role: Role<TranscoderSettings> = {
  counters: [
    ...['requests', 'exactHits', 'transcodeHits', 'fetches', 'segmentReplacements'],
    ...['uncachedDelayMs', 'savedDelayMs', 'knapsacksSolved', 'knapsacksCutShort'],
  ],
  countsServedBytes: true,
  createService: (context, node, snapshot) => new TranscoderService(context, node, snapshot),
  createDecider: (context, node) => new TranscoderDecider(context, node),
  totals: totalsOf,
};
