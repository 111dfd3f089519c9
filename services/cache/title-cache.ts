import type { Title } from '../../model/catalog.js';
import { beladyFor } from '../../model/object-cache/belady.js';
import type { NamedPolicy } from '../../model/object-cache/object-cache.js';
import { ownPolicy, policyName } from '../../model/object-cache/own-policy.js';
import { objectPolicies } from '../../model/object-cache/policies.js';
import { WarmCache } from '../../model/object-cache/warm-cache.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { CacheSettings } from '../../topology/roles/cache.js';
import type { RoleContext } from '../context.js';
import type { Figures } from '../records.js';

function policyOf(context: RoleContext, settings: CacheSettings): NamedPolicy {
  const { policy: name, policyCode, future } = settings;
  if (policyCode !== undefined) return ownPolicy(name, () => context.evaluate(policyCode));
  const create = future ? beladyFor([future]) : objectPolicies[name as keyof typeof objectPolicies];
  return { name, create };
}

/** A cache's decisions and its counters, the same with a network and without. A title is an object. */
export class TitleCache extends WarmCache {
  constructor(
    private readonly context: RoleContext,
    private readonly settings: CacheSettings,
    evicted?: (title: Title) => void,
  ) {
    const { catalog, world } = context;
    const { versions } = catalog;
    super({
      policy: policyOf(context, settings),
      capacityBytes: settings.capacityBytes,
      warmupRequests: world.scenario.run.warmupRequests,
      sizeOf: (key) => catalog.videoBytes(Math.floor(key / versions), key % versions),
      evicted(key) {
        context.count('segmentReplacements');
        evicted?.({ video: Math.floor(key / versions), version: key % versions });
      },
    });
  }

  /** Says whether it was a hit. */
  view(viewing: Viewing): boolean {
    const isHit = this.request(this.context.catalog.keyOf(viewing), viewing.atMs);
    this.context.count('requests');
    if (isHit) this.context.count('hits');
    return isHit;
  }

  status(): Figures {
    const { policy, capacityBytes } = this.settings;
    return { policy: policyName(policy), capacityBytes, usedBytes: this.usedBytes };
  }
}
