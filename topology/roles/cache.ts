import { policyName } from '../../model/object-cache/own-policy.js';
import { BELADY, OBJECT_POLICY_NAMES } from '../../model/object-cache/policies.js';
import { capacityBytes } from '../fields.js';
import { formatBytes } from '../format.js';
import { policyField, type PolicySettings } from '../policy-field.js';
import { defineRole } from './role-spec.js';

export interface CacheSettings extends PolicySettings {
  capacityBytes: number;
  /** For `belady`: the key of every request that it will get, as a rehearsal has found them. */
  future?: Int32Array;
}

export const cacheRole = defineRole({
  name: 'cache',
  position: 'inner',
  traits: { carriesMedia: true, servesThirdParties: true },
  canFlush: true,
  fields: (scale) => ({
    capacity: capacityBytes(scale),
    policy: policyField(OBJECT_POLICY_NAMES).prefault('lru'),
  }),
  resolve: ({ capacity, policy }): CacheSettings => ({ policy, capacityBytes: capacity }),
  describe: (settings) =>
    `${policyName(settings.policy)}, ${formatBytes(settings.capacityBytes)} of whole objects`,
  objectionTo: (engine, { policy }) =>
    policy === BELADY && engine !== 'replay'
      ? {
          path: ['policy'],
          message: 'belady needs the future, which a node cannot know. Use --engine replay.',
        }
      : undefined,
});
