// What can be said of a cache's settings only once the catalogue is known.
import { pinnedBytes } from '../../model/pinned-starts.js';
import { catalogOf, type World } from '../../services/world.js';
import { formatBytes, formatCount } from '../../topology/format.js';
import type { Problem } from '../../topology/input-error.js';
import type { CacheSettings } from '../../topology/roles/cache.js';
import { nodesOfRole } from '../../topology/scenario.js';

export function checkPins(world: World): Problem[] {
  return nodesOfRole<CacheSettings>(world.scenario, 'cache').flatMap((node) => {
    const { pinSegments, capacityBytes } = node.settings;
    if (!pinSegments) return [];
    const catalog = catalogOf(world, node);
    const bytes = pinnedBytes(catalog, pinSegments);
    if (bytes <= capacityBytes) return [];
    const message =
      `The starts of ${formatCount(catalog.onDemandVideos)} videos take ${formatBytes(bytes)} in all their ` +
      `renditions, and the capacity is ${formatBytes(capacityBytes)}. Pin less, or give it more room.`;
    return [{ path: ['nodes', node.name, 'pin'], message }];
  });
}

export function mediaCacheWarnings({ scenario, catalog }: World): string[] {
  if (catalog.firstMediaVideo === undefined) return [];
  const names = nodesOfRole<CacheSettings>(scenario, 'cache')
    .filter(({ settings }) => Boolean(settings.prefetchSegments) || Boolean(settings.pinSegments))
    .map(({ group, name }) => group ?? name);
  return [...new Set(names)].map(
    (name) =>
      `nodes.${name} neither prefetches nor pins real media, which it knows only as a list of files.`,
  );
}
