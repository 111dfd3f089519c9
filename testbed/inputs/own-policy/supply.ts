import { OWN_POLICY } from '../../../model/object-cache/own-policy.js';
import type { PolicySettings } from '../../../topology/policy-field.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { blaming, type Supplier } from '../supplier.js';
import { bundlePolicy } from './bundle.js';

function withOwnPolicy(nodes: NodeSpec[]): NodeSpec<PolicySettings>[] {
  return (nodes as NodeSpec<Partial<PolicySettings>>[]).filter(
    (node): node is NodeSpec<PolicySettings> => OWN_POLICY.test(node.settings.policy ?? ''),
  );
}

/** Puts each own policy's code into the settings of its nodes. */
export const supply: Supplier = async ({ nodes }, source) => {
  const codes = new Map<string, string>();
  for (const { name, settings } of withOwnPolicy(nodes)) {
    const { policy: path } = settings;
    if (codes.has(path)) continue;
    codes.set(path, await blaming(source, ['nodes', name, 'policy'], () => bundlePolicy(path)));
  }
  return {
    fill(draft) {
      for (const { settings } of withOwnPolicy(draft.nodes)) {
        settings.policyCode = codes.get(settings.policy);
      }
    },
  };
};
