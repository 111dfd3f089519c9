// What the transcoder's decider and its service have in common.
import { Popularity } from '../../../model/popularity/popularity.js';
import { sum } from '../../../model/statistics.js';
import { Delays } from '../../../model/transcoding/delays.js';
import {
  TranscodingGraph,
  downwardEdges,
  only,
  type RenditionSet,
} from '../../../model/transcoding/graph.js';
import { renditionPolicies } from '../../../model/transcoding/policies.js';
import {
  RenditionCache,
  type SavedRenditions,
} from '../../../model/transcoding/rendition-cache.js';
import { capacityBytesPerMs } from '../../../topology/link-traces.js';
import type { TranscoderSettings } from '../../../topology/roles/transcoder.js';
import { ancestorsOf, findLink, type NodeSpec } from '../../../topology/scenario.js';
import type { SegmentStore, StoreSnapshot } from '../../http/segment-store.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import { KnownRates } from './known-rates.js';

export type TranscoderSpec = NodeSpec<TranscoderSettings>;

export interface TranscoderSnapshot {
  policy: SavedRenditions;
  store: StoreSnapshot;
}

/** A fetch is priced by the links up to the origin: a node cannot see into the caches above it. */
function delaysOf({ world, catalog }: RoleContext, node: TranscoderSpec): Delays {
  const { scenario } = world;
  const { renditionShares } = catalog.data;
  const { edges = downwardEdges(renditionShares), transcodeBytesPerMs } = node.settings;
  const links = [node, ...ancestorsOf(scenario, node)].flatMap(
    ({ name, parent = '' }) => findLink(scenario.links, name, parent) ?? [],
  );
  return new Delays(new TranscodingGraph(renditionShares, edges), {
    roundTripMs: 2 * sum(links.map((link) => link.latencyMs)),
    fetchBytesPerMs: Math.min(...links.map((link) => capacityBytesPerMs(link, 'down'))),
    transcodeBytesPerMs,
  });
}

export function createCache(
  context: RoleContext,
  node: TranscoderSpec,
  nowMs: number,
  store: SegmentStore,
): RenditionCache {
  const { catalog } = context;
  const { capacity, policy, rates, replanRequests = catalog.videos } = node.settings;
  const originalsBytes = sum(catalog.data.videoBytes);
  const capacityBytes = Math.floor(
    'bytes' in capacity ? capacity.bytes : capacity.shareOfOriginals * originalsBytes,
  );
  const cacheShare = capacityBytes / (originalsBytes * sum(catalog.data.renditionShares));
  return new RenditionCache({
    catalog,
    capacityBytes,
    policy: renditionPolicies[policy],
    delays: delaysOf(context, node),
    rates:
      rates === 'known'
        ? new KnownRates(context, node.name, nowMs)
        : new Popularity(catalog.videos * catalog.renditions, cacheShare),
    replanRequests,
    evicted(title) {
      context.count('segmentReplacements');
      store.remove(title, 0, catalog.segments(title.video));
    },
  });
}

export function storedRenditions(
  { catalog }: RoleContext,
  store: SegmentStore,
  video: number,
  index: number,
): RenditionSet {
  let stored = 0;
  for (let rendition = 0; rendition < catalog.renditions; rendition++)
    if (store.has({ video, rendition }, index)) stored |= only(rendition);
  return stored;
}

export function countPlan(context: RoleContext, isOptimal: boolean): void {
  context.count('knapsacksSolved');
  if (!isOptimal) context.count('knapsacksCutShort');
}

export function cacheStatus(cache: RenditionCache, { settings }: TranscoderSpec): Figures {
  const { capacityBytes, usedBytes } = cache;
  const { policy, workers } = settings;
  return { policy, workers, capacityBytes, usedBytes, heldByVersion: [...cache.heldByVersion] };
}
