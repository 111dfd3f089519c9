import type { Title } from '../../../model/catalog.js';
import { goesWith } from '../../../model/companions.js';
import { ownPolicy, policyName } from '../../../model/object-cache/own-policy.js';
import { ProxyParts } from '../../../model/object-cache/proxy-parts.js';
import { isVideoSegment, type Series } from '../../../model/object-name.js';
import { proxyPolicies, type ProxyPolicyName } from '../../../model/proxy-cache/policies.js';
import type { ProxyCache, ProxyCacheSetup } from '../../../model/proxy-cache/proxy-cache.js';
import { renditionsOf } from '../../../model/proxy-cache/renditions.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { ProxySettings } from '../../../topology/roles/proxy.js';
import type { SegmentStore, StoreSnapshot } from '../../http/segment-store.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';

export interface ProxySnapshot {
  policy: unknown;
  store: StoreSnapshot;
}

export function createCache(
  context: RoleContext & { takesSnapshot?: boolean },
  settings: ProxySettings,
  group: ProxyCacheSetup['group'],
  store: SegmentStore,
): ProxyCache {
  const { policy, policyCode } = settings;
  const setup: ProxyCacheSetup = {
    ...settings,
    catalog: renditionsOf(context.catalog),
    group,
    evicted(titleKey, from, to) {
      context.count('segmentReplacements');
      store.removeWithCompanions(context.catalog.titleOf(titleKey), from, to);
    },
  };
  if (policyCode === undefined) return proxyPolicies[policy as ProxyPolicyName](setup);
  return new ProxyParts(
    setup,
    () => ownPolicy(policy, () => context.evaluate(policyCode)),
    context.takesSnapshot === true,
  );
}

/** A switch is a request for its rendition at the first segment that the proxy could hold. */
export function heeds(
  { catalog }: RoleContext,
  settings: ProxySettings,
  viewing: Viewing,
  index: number,
): boolean {
  const { video, from = 0, isSwitch } = viewing;
  const couldHold = (segment: number): boolean =>
    (segment < catalog.prefixSegments(video)
      ? settings.prefixCapacityBytes
      : settings.suffixCapacityBytes) !== undefined;
  return !isSwitch || (couldHold(index) && (index === from || !couldHold(from)));
}

/** Manifests, playlists and init segments belong to the prefix. */
export function isInPrefix(
  { catalog }: RoleContext,
  { kind = 'segment', video }: Series,
  index: number,
): boolean {
  return kind !== 'segment' || index < catalog.prefixSegments(video);
}

/** The end of the run of objects, from this one on, that the policy keeps. The object itself if it keeps none. */
export function keptUntil(
  context: RoleContext,
  cache: ProxyCache,
  series: Series,
  index: number,
): number {
  const { catalog } = context;
  if (!isVideoSegment(series)) {
    const isKept = ({ video, rendition }: Title, segment: number): boolean =>
      keptUntil(context, cache, { video, rendition }, segment) > segment;
    return index + Number(goesWith(catalog, series, index, isKept));
  }
  const titleKey = catalog.keyOf(series);
  const prefixEnd = catalog.prefixSegments(series.video);
  if (index >= prefixEnd) return Math.max(index, cache.suffixEnd(titleKey));
  return cache.holdsPrefix(titleKey) ? prefixEnd : index;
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
