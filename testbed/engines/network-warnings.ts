// Where a scenario's network or caches will not do what its author probably expects.
import { sum } from '../../model/statistics.js';
import { DEFAULT_TCP, coldRoundTrips } from '../../model/tcp/settings.js';
import type { World } from '../../services/world.js';
import { isContainer } from '../../topology/container.js';
import { formatBandwidth, formatBytes, formatDuration } from '../../topology/format.js';
import { localLink } from '../../topology/links.js';
import type { CacheSettings } from '../../topology/roles/cache.js';
import { specOf } from '../../topology/roles/index.js';
import {
  ancestorsOf,
  findLink,
  findNode,
  nodesOfRole,
  type NodeSpec,
  type Scenario,
} from '../../topology/scenario.js';

/** A segment that takes fewer on a new connection is small, and a path that adds less is short. */
const NOTABLE_ROUND_TRIPS = 4;
const NOTABLE_MS = 100;

/** The longest round trip of any one `ideal` connection between these viewers and the origin. */
function longestRoundTripMs(scenario: Scenario, leaf: NodeSpec): number {
  const lastMiles = specOf(leaf).lastMiles?.(leaf.settings) ?? [];
  const lastMileMs = Math.max(0, ...lastMiles.map(({ latencyMs }) => latencyMs));
  const latenciesMs = [leaf, ...ancestorsOf(scenario, leaf)].flatMap((node) => {
    const link = findLink(scenario.links, node.name, node.parent ?? '');
    return link && !link.tcp ? link.latencyMs + (node === leaf ? lastMileMs : 0) : [];
  });
  return 2 * Math.max(0, ...latenciesMs);
}

/** Version 2 has `tcp` unless it is told otherwise, and shared channels cannot use it. */
export function idealStartWarnings({ scenario, catalog }: World): string[] {
  const { version, nodes } = scenario;
  if (version > 1 || nodes.some(({ traits }) => traits.multicasts)) return [];
  const segmentBytes = sum(catalog.segmentBytes) / catalog.segmentBytes.length;
  const roundTrips = coldRoundTrips(DEFAULT_TCP, segmentBytes);
  const leaves = nodes.filter(({ traits }) => traits.hasViewers);
  const extraMs =
    (roundTrips - 1) * Math.max(...leaves.map((leaf) => longestRoundTripMs(scenario, leaf)));
  if (roundTrips < NOTABLE_ROUND_TRIPS || extraMs < NOTABLE_MS) return [];
  return [
    `A real start would take longer, by up to about ${formatDuration(extraMs)}: the ideal transport has no ` +
      `handshake or slow start for these blocks of ${formatBytes(segmentBytes)}. Set "transport: tcp" to include them.`,
  ];
}

/** In version 2 such a link is like that to the parent. `entries` is the file's `links`. */
export function fallbackLinkWarnings({ scenario }: World, entries: unknown): string[] {
  if (scenario.version > 1) return [];
  const pairs = (Array.isArray(entries) ? entries : []).map((entry: unknown) =>
    isContainer(entry) ? [entry.between].flat() : [],
  );
  const standard = localLink(scenario, ['', '']);
  const unlinked = scenario.nodes.filter((node) => {
    const { name, fallback } = node;
    const parent = findNode(scenario, node.parent);
    // A role that provides a stand-in also provides its link.
    if (!fallback || (parent && specOf(parent).standIn?.(parent, node) === fallback)) return false;
    const link = findLink(scenario.links, name, fallback);
    return (
      link?.bytesPerMs === standard.bytesPerMs &&
      link.latencyMs === standard.latencyMs &&
      !pairs.some((pair) => pair.includes(name) && pair.includes(fallback))
    );
  });
  const [first] = unlinked;
  if (!first) return [];
  const others = unlinked.length > 1 ? ` (and ${unlinked.length - 1} more)` : '';
  return [
    `The link from ${first.name} to its fallback ${first.fallback!}${others} is not in "links", so it gets ` +
      `${formatBandwidth(standard.bytesPerMs)} and ${formatDuration(standard.latencyMs)}, and a crash can improve ` +
      'service. Add it, or use "version: 2", where it is like the link to the parent.',
  ];
}

/** Only a `ttl` or a live playlist makes anything stale. */
export function staleWarnings({ scenario, catalog }: World): string[] {
  const hasPlaylists = catalog.channels !== undefined && catalog.packaging !== undefined;
  const idle = nodesOfRole<CacheSettings>(scenario, 'cache').filter(
    ({ settings }) => settings.stale && settings.ttlMs === undefined && !hasPlaylists,
  );
  return [...new Set(idle.map(({ group, name }) => group ?? name))].map(
    (name) => `nodes.${name}.stale has no effect: without a \`ttl\` nothing there ever goes stale.`,
  );
}
