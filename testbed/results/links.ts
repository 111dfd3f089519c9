import { ratio, sum } from '../../model/statistics.js';
import { emptyLinkTally, type LinkTally } from '../../services/runtime/records.js';
import { toMbps } from '../../topology/format.js';
import { capacityBytesPerMs, directionFrom } from '../../topology/link-traces.js';
import { specOf } from '../../topology/roles/index.js';
import type { Scenario } from '../../topology/scenario.js';
import type { Measurements } from './measurements.js';
import type { LinkResult } from './result.js';
import { roundMs } from './values.js';

type Traffic = Omit<LinkResult, 'from' | 'to' | 'latencyMs' | 'capacityMbps' | 'transport'>;

function trafficOf(tally: LinkTally, elapsedMs: number): Traffic {
  const bytes = tally.sentBytes + tally.lostBytes;
  return {
    bytes,
    meanMbps: toMbps(ratio(bytes, elapsedMs) ?? 0),
    bytesByTraffic: Object.fromEntries(tally.bytesByTraffic),
    meanQueueMs: roundMs(ratio(tally.queueMs, tally.frames) ?? 0),
    maxQueueMs: roundMs(tally.maxQueueMs),
    drops: tally.droppedFrames,
    droppedBytes: tally.droppedBytes,
    lostBytes: tally.lostBytes,
    retransmissions: tally.retransmissions,
    connectionsOpened: tally.connectionsOpened,
  };
}

const UNMEASURED: Traffic = {
  bytes: null,
  meanMbps: null,
  bytesByTraffic: null,
  meanQueueMs: null,
  maxQueueMs: null,
  drops: null,
  droppedBytes: null,
  lostBytes: null,
  retransmissions: null,
  connectionsOpened: null,
};

/** Each link twice, once for each direction. */
export function linkResults(scenario: Scenario, measured: Measurements | undefined): LinkResult[] {
  return scenario.links.flatMap((link) =>
    [link.between, [link.between[1], link.between[0]] as const].map(([from, to]) => ({
      from,
      to,
      latencyMs: link.latencyMs,
      capacityMbps: toMbps(capacityBytesPerMs(link, directionFrom(scenario, link, from))),
      transport: link.tcp ? ('tcp' as const) : ('ideal' as const),
      ...(measured
        ? trafficOf(measured.node(from).links.get(to) ?? emptyLinkTally(), measured.elapsedMs)
        : UNMEASURED),
    })),
  );
}

export function talliesFromOrigins(scenario: Scenario, measured: Measurements): LinkTally[] {
  return scenario.nodes
    .filter((node) => specOf(node).position === 'root')
    .flatMap((node) => [...measured.node(node.name).links.values()]);
}

function talliesTo(name: string, scenario: Scenario, measured: Measurements): LinkTally[] {
  return scenario.nodes.flatMap((node) => measured.node(node.name).links.get(name) ?? []);
}

function leavesOf(scenario: Scenario): string[] {
  return scenario.nodes.filter(({ traits }) => traits.hasViewers).map(({ name }) => name);
}

export function talliesToViewers(scenario: Scenario, measured: Measurements): LinkTally[] {
  return leavesOf(scenario).flatMap((leaf) => talliesTo(leaf, scenario, measured));
}

/** A shared channel's frame crosses a community's link once, and counts for each who listens. */
export function bytesToViewers(scenario: Scenario, measured: Measurements): number {
  const bytesTo = (leaf: string): number =>
    measured.node(leaf).counters.get('receivedBytes') ??
    frameBytes(talliesTo(leaf, scenario, measured));
  return sum(leavesOf(scenario).map(bytesTo));
}

/** A sender counts the packets of its connections, and a community the frames of shared channels. */
export function lastMileDropsOf(
  community: string,
  scenario: Scenario,
  measured: Measurements,
): number {
  const packets = sum(talliesTo(community, scenario, measured).map((tally) => tally.lastMileDrops));
  return packets + (measured.node(community).counters.get('accessDrops') ?? 0);
}

export function frameBytes(tallies: LinkTally[]): number {
  return sum(tallies.map((tally) => sum(tally.bytesByTraffic.values())));
}
