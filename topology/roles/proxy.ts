import * as z from 'zod';
import { policyName } from '../../model/object-cache/own-policy.js';
import { proxyPolicies } from '../../model/proxy-cache/policies.js';
import type { SegmentScheme } from '../../model/proxy-cache/segments.js';
import {
  capacityBytes,
  listOf,
  nodeName,
  oneOf,
  share,
  spanBlocks,
  type BlockScale,
  type Quantity,
} from '../fields.js';
import { formatBytes } from '../format.js';
import { suggest } from '../input-error.js';
import { localLink } from '../links.js';
import { policyField, type PolicySettings } from '../policy-field.js';
import { findNode, nodesOfRole, type NodeSpec, type Scenario } from '../scenario.js';
import { nodesReached } from '../upstreams.js';
import type { CommunitySettings } from './community.js';
import { defineRole } from './role-spec.js';

export interface ProxySettings extends PolicySettings {
  prefixCapacityBytes?: number;
  suffixCapacityBytes?: number;
  segments: SegmentScheme;
  siblings: string[];
  /** Written as `siblings: all`, from which `siblings` is filled in. */
  hasAllSiblings?: boolean;
  /** Written as `siblings: []`, which is not the same as having forgotten them. */
  hasNoSiblings?: boolean;
}

const PROXY_ROLES = ['proxy', 'proxy-a', 'proxy-b'];
const TRAITS = {
  decidesByViewing: true,
  carriesMedia: true,
  servesThirdParties: true,
  servesRenditions: true,
};

type SegmentKind = SegmentScheme['kind'];

function cacheFields(scale: BlockScale): {
  capacity: Quantity;
  policy: z.ZodType<string>;
} {
  return {
    capacity: capacityBytes(scale),
    policy: policyField(Object.keys(proxyPolicies)).prefault('lrlfu'),
  };
}

function segmentFields(scale: BlockScale): {
  segments: z.ZodType<SegmentKind>;
  segmentLength: z.ZodType<number>;
} {
  return {
    segments: oneOf(['pyramid', 'fixed']).prefault('pyramid'),
    segmentLength: spanBlocks(scale.segmentMs)
      .prefault('960 blocks')
      .describe('The length of a fixed segment.'),
  };
}

function schemeOf(fields: { segments: SegmentKind; segmentLength: number }): SegmentScheme {
  return fields.segments === 'fixed'
    ? { kind: 'fixed', blocks: fields.segmentLength }
    : { kind: 'pyramid' };
}

function describe(settings: ProxySettings): string {
  const { policy, prefixCapacityBytes, suffixCapacityBytes, segments, siblings } = settings;
  return [
    policyName(policy),
    prefixCapacityBytes !== undefined && `${formatBytes(prefixCapacityBytes)} of prefixes`,
    suffixCapacityBytes !== undefined &&
      `${formatBytes(suffixCapacityBytes)} of ${segments.kind} segments`,
    siblings.length > 0 && `borrows from ${siblings.join(' ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** One answer for all proxies, since siblings must agree on it. A transcoder asks only for originals. */
function fillInOriginals(
  node: NodeSpec<ProxySettings>,
  tree: Pick<Scenario, 'nodes' | 'catalog'>,
): void {
  const isTranscoder = (other?: NodeSpec): boolean => other?.role === 'transcoder';
  const asksProxyForRenditions = (community: NodeSpec<CommunitySettings>): boolean => {
    const { devices } = community.settings.audience;
    // A transcoder may be yet to give its communities their mix.
    const isMixed =
      devices?.slice(1).some(Boolean) ?? isTranscoder(findNode(tree, community.parent));
    return (
      isMixed &&
      nodesReached(tree, community, isTranscoder).some(({ role }) => PROXY_ROLES.includes(role))
    );
  };
  const getsOnlyOriginals =
    !tree.catalog.ladderKbps &&
    !nodesOfRole<CommunitySettings>(tree, 'community').some(asksProxyForRenditions);
  node.traits = { ...node.traits, getsOnlyOriginals };
}

export const proxyRole = defineRole({
  name: 'proxy',
  position: 'inner',
  traits: TRAITS,
  canFlush: true,
  fields: (scale) => ({
    ...cacheFields(scale),
    ...segmentFields(scale),
    prefixShare: share().prefault('10%').describe('The part of the capacity kept for prefixes.'),
  }),
  resolve(fields): ProxySettings {
    const prefixCapacityBytes = Math.round(fields.capacity * fields.prefixShare);
    return {
      policy: fields.policy,
      prefixCapacityBytes,
      suffixCapacityBytes: fields.capacity - prefixCapacityBytes,
      segments: schemeOf(fields),
      siblings: [],
    };
  },
  fillIn: fillInOriginals,
  describe,
});

export const proxyARole = defineRole({
  name: 'proxy-a',
  position: 'inner',
  traits: TRAITS,
  canFlush: true,
  fields: (scale) => ({
    ...cacheFields(scale),
    siblings: z
      .union([listOf(nodeName()), z.literal('all')], {
        error: 'Expected a list, such as [a, b], or "all".',
      })
      .optional()
      .describe('Asked for a prefix before the parent is.')
      .meta({ default: [] }),
  }),
  resolve: ({ policy, capacity, siblings }): ProxySettings => ({
    policy,
    prefixCapacityBytes: capacity,
    segments: { kind: 'pyramid' },
    ...(siblings === 'all' ? { siblings: [], hasAllSiblings: true } : { siblings: siblings ?? [] }),
    ...(siblings?.length === 0 && { hasNoSiblings: true }),
  }),
  fillIn(node, tree) {
    const { name, role, group, parent, settings } = node;
    fillInOriginals(node, tree);
    if (!settings.hasAllSiblings) return;
    settings.siblings = tree.nodes
      .filter((peer) => peer.role === role && peer.parent === parent && peer.name !== name)
      .filter((peer) => group === undefined || peer.group === group)
      .map((peer) => peer.name);
  },
  describe,
  check({ name, group, parent, fallback, settings }, scenario, complain) {
    const { siblings, hasAllSiblings } = settings;
    if (hasAllSiblings && group === undefined && siblings.length === 0) {
      complain(
        ['siblings'],
        'No other proxy-a has the same parent. Give it a count, or list them.',
      );
    }
    const peers = nodesOfRole(scenario, 'proxy-a')
      .map((peer) => peer.name)
      .filter((peer) => peer !== name);
    siblings.forEach((sibling, index) => {
      const refuse = (message: string): void => complain(['siblings', index], message);
      const role = findNode(scenario, sibling)?.role;
      if (sibling === name) refuse('A node cannot be its own sibling. Take it off the list.');
      else if (siblings.indexOf(sibling) < index) refuse(`"${sibling}" is listed twice.`);
      else if (role === undefined)
        refuse(`No node is called "${sibling}". ${suggest(sibling, peers)}`);
      else if (role !== 'proxy-a')
        refuse(`A sibling must be a proxy-a; "${sibling}" is a ${role}.`);
      else if (sibling === parent || sibling === fallback)
        refuse('A parent cannot be a sibling too.');
    });
  },
  siblings: ({ siblings }) => siblings,
  declinesSiblings: ({ hasNoSiblings }) => hasNoSiblings === true,
  links: ({ name, settings }, scenario) =>
    settings.siblings.map((sibling) => localLink(scenario, [name, sibling])),
});

export const proxyBRole = defineRole({
  name: 'proxy-b',
  position: 'inner',
  traits: TRAITS,
  canFlush: true,
  fields: (scale) => ({ ...cacheFields(scale), ...segmentFields(scale) }),
  resolve: (fields): ProxySettings => ({
    policy: fields.policy,
    suffixCapacityBytes: fields.capacity,
    segments: schemeOf(fields),
    siblings: [],
  }),
  fillIn: fillInOriginals,
  describe,
});
