import { ownRule } from '../../../model/abr/rules.js';
import { OWN_POLICY } from '../../../model/object-cache/own-policy.js';
import type { AbrSettings, AdaptiveSettings } from '../../../topology/roles/adaptive-viewers.js';
import { nodesOfRole, type Scenario } from '../../../topology/scenario.js';
import { blaming, type Supplier } from '../supplier.js';
import { bundleModule } from './bundle.js';
import { evaluate } from './evaluate.js';

function ownRulesOf(
  tree: Pick<Scenario, 'nodes'>,
): { name: string; path: string; abr: AbrSettings }[] {
  return nodesOfRole<AdaptiveSettings>(tree, 'community').flatMap(({ name, settings: { abr } }) =>
    typeof abr?.rule === 'string' && OWN_POLICY.test(abr.rule) ? { name, path: abr.rule, abr } : [],
  );
}

/** Puts each own ABR rule's code into the settings of its communities. */
export const supply: Supplier = async (draft, source) => {
  const codes = new Map<string, string>();
  for (const { name, path } of ownRulesOf(draft)) {
    if (codes.has(path)) continue;
    const bundle = (): Promise<string> =>
      bundleModule(path, 'ABR rule', (code) => ownRule(path, () => evaluate(code)));
    codes.set(path, await blaming(source, ['nodes', name, 'abr'], bundle));
  }
  return {
    fill(final) {
      for (const { path, abr } of ownRulesOf(final)) abr.ruleCode = codes.get(path);
    },
  };
};
