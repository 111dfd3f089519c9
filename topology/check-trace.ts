import type { Complain } from './roles/role-spec.js';
import { ancestorsOf, type NodeSpec, type Scenario } from './scenario.js';

/** Settings whose value `known` reads the true rates of a synthetic audience. */
const ORACLES = ['popularity', 'rates'];

/** A trace has requests but no true rates, so the nodes above it must estimate. */
export function checkTrace(community: NodeSpec, scenario: Scenario, complain: Complain): void {
  for (const { name, settings } of ancestorsOf(scenario, community)) {
    const oracle = ORACLES.find((key) => (settings as Record<string, unknown>)[key] === 'known');
    if (oracle === undefined) continue;
    complain(['trace'], `A trace has no known rates. Set nodes.${name}.${oracle} to estimated.`);
  }
}
