import { ownPolicy, policyName } from '../../../model/object-cache/own-policy.js';
import { ProxyParts } from '../../../model/object-cache/proxy-parts.js';
import { proxyPolicies, type ProxyPolicyName } from '../../../model/proxy-cache/policies.js';
import type { ProxyCache, ProxyCacheSetup } from '../../../model/proxy-cache/proxy-cache.js';
import { renditionsOf } from '../../../model/proxy-cache/renditions.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { ProxySettings } from '../../../topology/roles/proxy.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';

export function createCache(
  context: RoleContext,
  settings: ProxySettings,
  group: ProxyCacheSetup['group'],
  evicted?: ProxyCacheSetup['evicted'],
): ProxyCache {
  const { policy, policyCode } = settings;
  const setup: ProxyCacheSetup = {
    ...settings,
    catalog: renditionsOf(context.catalog),
    group,
    evicted(video, from, to) {
      context.count('segmentReplacements');
      evicted?.(video, from, to);
    },
  };
  if (policyCode === undefined) return proxyPolicies[policy as ProxyPolicyName](setup);
  const { warmupRequests } = context.world.scenario.run;
  return new ProxyParts(
    setup,
    () => ownPolicy(policy, () => context.evaluate(policyCode)),
    warmupRequests,
  );
}

/** A viewing as a proxy's policy sees it: of a rendition, which stands for a video. */
export function ofRendition({ catalog }: RoleContext, viewing: Viewing): Viewing {
  return catalog.renditions === 1
    ? viewing
    : { ...viewing, video: catalog.keyOf(viewing), rendition: 0 };
}

export function cacheStatus(cache: ProxyCache, settings: ProxySettings): Figures {
  const { policy, prefixCapacityBytes = 0, suffixCapacityBytes = 0 } = settings;
  const capacityBytes = prefixCapacityBytes + suffixCapacityBytes;
  return {
    policy: policyName(policy),
    capacityBytes,
    usedBytes: cache.usedBytes,
    ...cache.figures?.(),
  };
}
