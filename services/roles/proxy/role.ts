import type { ProxySettings } from '../../../topology/roles/proxy.js';
import type { Role } from '../role.js';
import type { ProxySnapshot } from './cache.js';
import { ProxyDecider } from './decider.js';
import { ProxyService } from './service.js';

/** `proxy`, `proxy-a` and `proxy-b` differ only in their settings. */
export const role: Role<ProxySettings> = {
  shows: ['requests', 'servedBytes', 'responses'],
  counters: ['segmentReplacements', 'prefixesBorrowed'],
  createService: (context, node, snapshot) =>
    new ProxyService(context, node, snapshot as ProxySnapshot | undefined),
  createDecider: (context, node) => new ProxyDecider(context, node),
};
