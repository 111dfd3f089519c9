import { policyName } from '../../model/object-cache/own-policy.js';
import { BELADY, OBJECT_POLICY_NAMES } from '../../model/object-cache/policies.js';
import { oneOf, capacityBytes } from '../fields.js';
import { DEFAULTS } from '../format-versions.js';
import { formatBytes } from '../format.js';
import { policyField, type PolicySettings } from '../policy-field.js';
import { defineRole } from './role-spec.js';

export interface CacheSettings extends PolicySettings {
  capacityBytes: number;
  /** What an object is. */
  unit: 'video' | 'segment';
  /** For `belady`: the key of every request that it will get, as a rehearsal has found them. */
  future?: Int32Array;
}

export const cacheRole = defineRole({
  name: 'cache',
  position: 'inner',
  traits: { carriesMedia: true, servesThirdParties: true, servesVersions: true, routes: true },
  canFlush: true,
  fields: (scale, version) => ({
    capacity: capacityBytes(scale),
    policy: policyField(OBJECT_POLICY_NAMES).prefault('lru'),
    unit: oneOf(['video', 'segment'])
      .prefault(DEFAULTS[version].unit)
      .describe('What its policy admits and evicts.'),
  }),
  resolve: ({ capacity, policy, unit }): CacheSettings => ({
    policy,
    capacityBytes: capacity,
    unit,
  }),
  traitsOf: ({ unit }) => ({
    decidesBySegment: unit === 'segment',
    servesLive: unit === 'segment',
  }),
  describe: (settings) =>
    `${policyName(settings.policy)}, ${formatBytes(settings.capacityBytes)} of ${settings.unit === 'video' ? 'whole objects' : 'segments'}`,
  objectionTo: (engine, { policy }) =>
    policy === BELADY && engine !== 'replay'
      ? {
          path: ['policy'],
          message: 'belady needs the future, which a node cannot know. Use --engine replay.',
        }
      : undefined,
});
