// What a scenario with a transcoder may leave unsaid, and who may be asked for a version.
import { valueAt } from './expectations.js';
import type { CommunitySettings } from './roles/community.js';
import type { Complain } from './roles/role-spec.js';
import { UPLINKS, findNode, nodesOfRole, type NodeSpec, type Scenario } from './scenario.js';

/** Hung and Chen, section 4.1. */
const PAPER_SHARES = [1, 0.8, 0.6, 0.4, 0.2];
const PAPER_DEVICES = [0.15, 0.2, 0.3, 0.2, 0.15];

type Tree = Pick<Scenario, 'nodes' | 'catalog'>;

/** A transcoder brings the paper's five sizes, and with those its communities get the paper's mix. */
export function fillInVersions(tree: Tree, data: unknown): void {
  if (nodesOfRole(tree, 'transcoder').length === 0) return;
  if (valueAt(data, ['catalog', 'versions']) === undefined)
    tree.catalog.versionShares = PAPER_SHARES;
  if (tree.catalog.versionShares.join() !== PAPER_SHARES.join()) return;
  for (const { parent, settings } of nodesOfRole<CommunitySettings>(tree, 'community')) {
    if (settings.trace || findNode(tree, parent)?.role !== 'transcoder') continue;
    settings.audience.devices ??= PAPER_DEVICES;
  }
}

/** Other caches know only originals, and would count a hit for a version that they cannot send. */
export function checkVersionsAreServed(
  community: NodeSpec<CommunitySettings>,
  tree: Tree,
  complain: Complain,
): void {
  const { devices = [] } = community.settings.audience;
  if (!devices.some((share, version) => version > 0 && share > 0)) return;
  for (const key of UPLINKS) {
    const above = findNode(tree, community[key]);
    if (!above || above.role === 'transcoder' || above.role === 'origin') continue;
    complain(
      [key],
      `These viewers ask for several versions, and "${above.name}" is a ${above.role}, which has ` +
        'only originals. Put a transcoder between them, or name the origin.',
    );
  }
}
