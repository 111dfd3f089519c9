import type { ExternalSettings } from '../../../topology/roles/external.js';
import type { Role } from '../role.js';
import { standIn } from './priming.js';
import { ExternalService } from './service.js';

/** A real HTTP cache. The engine primes it with the snapshot, before the node is ready. */
export const role: Role<ExternalSettings> = {
  shows: ['requests', 'hits', 'servedBytes', 'responses'],
  counters: ['fetches', 'errors'],
  createService: (context, node) => new ExternalService(context, node),
  createDecider: (context, node) => standIn(context, node.settings),
};
