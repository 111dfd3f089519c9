import type { ProxySettings } from '../../../topology/roles/proxy.js';
import type { Role } from '../role.js';
import { ProxyDecider } from './decider.js';
import { ProxyService } from './service.js';

/** `proxy`, `proxy-a` and `proxy-b` differ only in their settings. */
export const role: Role<ProxySettings> = {
  counters: ['requests', 'segmentReplacements', 'prefixesBorrowed'],
  countsServedBytes: true,
  createService: (context, node, snapshot) => new ProxyService(context, node, snapshot),
  createDecider: (context, node) => new ProxyDecider(context, node),
};
