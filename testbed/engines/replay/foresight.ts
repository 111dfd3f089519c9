import { BELADY } from '../../../model/object-cache/policies.js';
import type { History } from '../../../model/object-cache/warm-cache.js';
import type { CacheSnapshot } from '../../../services/roles/cache/cache-state.js';
import type { World } from '../../../services/world.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import { nodesOfRole } from '../../../topology/scenario.js';
import { nodesAbove } from '../../../topology/upstreams.js';

/**
 * Tells each `belady` cache its future. What a cache is asked depends on the caches below it, so the
 * whole run is played once for each level, from the viewers up. `play` gives the nodes' snapshots.
 */
export async function foresee(
  world: World,
  play: (world: World) => Promise<Map<string, unknown>>,
): Promise<World> {
  const { scenario } = world;
  const blind = nodesOfRole<CacheSettings>(scenario, 'cache').filter(
    ({ settings }) => settings.policy === BELADY && !settings.future,
  );
  if (blind.length === 0) return world;
  const snapshots = await play({ ...world, keepsAccessLog: false });
  const above = new Set(blind.flatMap((cache) => nodesAbove(scenario, cache)));
  const nodes = scenario.nodes.map((node) => {
    const cache = blind.find((other) => other === node && !above.has(node));
    if (!cache) return node;
    const { keys } = (snapshots.get(node.name) as CacheSnapshot).policy as History;
    return { ...node, settings: { ...cache.settings, future: keys } };
  });
  return foresee({ ...world, scenario: { ...scenario, nodes } }, play);
}
