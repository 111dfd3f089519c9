import type { Catalog } from '../../../model/catalog.js';
import type { Layout, Shape } from '../../../model/skyscraper/layout.js';
import type { Contents } from '../../../model/skyscraper/system.js';
import type { ProxyPlan } from '../../multicast/planned-store.js';

/** What the planner has decided for a server of clusters: the origin, or a regional proxy. */
export interface ServerPlan {
  shape: Shape;
  channels: number;
  predicted: { reservedChannels: number; listenedChannels: number };
}

export type RegionPlan = ProxyPlan & ServerPlan & { contents: Contents };

/** A unit is whole blocks, so a video's last segments may be short, or empty. */
export function unitBlocks(catalog: Catalog, video: number, layout: Layout): number {
  return Math.ceil(catalog.segments(video) / layout.units);
}
