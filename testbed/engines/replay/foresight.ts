import { BELADY } from '../../../model/object-cache/policies.js';
import type { History } from '../../../model/object-cache/warm-cache.js';
import { arrivalsOf, communitiesOf, type World } from '../../../services/world.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import { nodesOfRole, type NodeSpec } from '../../../topology/scenario.js';
import { nodesAbove } from '../../../topology/upstreams.js';

/** Plays a world's warm-up, and gives what each node would hand over. */
type Rehearse = (world: World) => Promise<Map<string, unknown>>;

function requestsInAll(world: World): number {
  const { warmupRequests, requests } = world.scenario.run;
  if (requests !== undefined) return warmupRequests + requests;
  let count = 0;
  for (const community of communitiesOf(world.scenario)) {
    const arrivals = arrivalsOf(world, community);
    for (; arrivals.nextMs <= world.arrivalsEndMs; count++) arrivals.skip();
  }
  return count;
}

function withSettings(
  world: World,
  caches: NodeSpec<CacheSettings>[],
  change: (cache: NodeSpec) => Partial<CacheSettings>,
): World {
  const nodes = world.scenario.nodes.map((node) => {
    const cache = caches.find(({ name }) => name === node.name);
    return cache ? { ...node, settings: { ...cache.settings, ...change(node) } } : node;
  });
  return { ...world, scenario: { ...world.scenario, nodes } };
}

/**
 * Tells each `belady` cache its future. What a cache is asked depends on the caches below it, so
 * the whole run is rehearsed once for each level, from the viewers up.
 */
export async function foresee(world: World, rehearse: Rehearse): Promise<World> {
  const blind = nodesOfRole<CacheSettings>(world.scenario, 'cache').filter(
    ({ settings }) => settings.policy === BELADY && !settings.future,
  );
  if (blind.length === 0) return world;
  const rehearsal = withSettings(world, blind, () => ({ policy: 'fifo' }));
  rehearsal.scenario.run = { ...world.scenario.run, warmupRequests: requestsInAll(world) };
  const histories = await rehearse(rehearsal);
  const above = new Set(blind.flatMap((cache) => nodesAbove(world.scenario, cache)));
  const lowest = blind.filter((cache) => !above.has(cache));
  const told = withSettings(world, lowest, ({ name }) => ({
    future: (histories.get(name) as History).keys,
  }));
  return foresee(told, rehearse);
}
