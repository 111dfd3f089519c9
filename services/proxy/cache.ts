import { proxyPolicies } from '../../model/proxy-cache/policies.js';
import type { ProxyCache, ProxyCacheSetup } from '../../model/proxy-cache/proxy-cache.js';
import type { ProxySettings } from '../../topology/roles/proxy.js';
import type { Figures } from '../records.js';
import type { RoleContext } from '../role.js';

export function createCache(
  context: RoleContext,
  settings: ProxySettings,
  group: ProxyCacheSetup['group'],
  evicted?: ProxyCacheSetup['evicted'],
): ProxyCache {
  return proxyPolicies[settings.policy]({
    ...settings,
    catalog: context.catalog,
    group,
    evicted(video, from, to) {
      context.count('segmentReplacements');
      evicted?.(video, from, to);
    },
  });
}

export function cacheStatus(cache: ProxyCache, settings: ProxySettings): Figures {
  const { policy, prefixCapacityBytes = 0, suffixCapacityBytes = 0 } = settings;
  const capacityBytes = prefixCapacityBytes + suffixCapacityBytes;
  return { policy, capacityBytes, usedBytes: cache.usedBytes, ...cache.figures?.() };
}
