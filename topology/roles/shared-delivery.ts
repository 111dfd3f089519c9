// What the two roles that send on shared channels have in common.
import { timeMs, type BlockScale, type Quantity } from '../fields.js';
import { findNode, type NodeSpec, type Scenario } from '../scenario.js';
import type { Complain } from './role-spec.js';

const LEAST_DEFAULT_CUSHION_MS = 500;

export function cushionField({ segmentMs }: BlockScale): ReturnType<Quantity['prefault']> {
  return timeMs('1ms', '1d')
    .prefault(`${Math.max(LEAST_DEFAULT_CUSHION_MS, 2 * segmentMs)}ms`)
    .describe('How far viewers play behind their channels, which leaves time for repairs.');
}

export function timeLimitField(): ReturnType<Quantity['prefault']> {
  return timeMs('1ms', '1d').prefault('10s').describe('How long one integer programme may take.');
}

export function checkSharing(node: NodeSpec, scenario: Scenario, complain: Complain): void {
  const parent = findNode(scenario, node.parent)!;
  if (parent.role !== 'origin') {
    complain(
      ['parent'],
      `A ${node.role} gets its channels from an origin; "${parent.name}" is a ${parent.role}.`,
    );
  }
  const overTcp = scenario.links.find(({ between, tcp }) => tcp && between.includes(node.name));
  if (overTcp) {
    complain(
      ['role'],
      `A ${node.role} multicasts, which TCP cannot, and its link ${overTcp.between.join(' – ')} has ` +
        'the transport tcp. Set "transport: ideal", for the scenario or for its links.',
    );
  }
  if (scenario.media) {
    complain(
      ['role'],
      `A ${node.role} plans for the catalogue alone. Leave out the origin's media.`,
    );
  }
  if (scenario.catalog.renditionShares.length > 1) {
    complain(['role'], `A ${node.role} sends one version of a video. Leave out catalog.versions.`);
  }
}
