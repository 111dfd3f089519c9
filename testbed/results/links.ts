import { ratio, sum } from '../../model/statistics.js';
import { emptyLinkTally, type LinkTally } from '../../services/records.js';
import { toMbps } from '../../topology/format.js';
import { capacityBytesPerMs, directionFrom } from '../../topology/link-traces.js';
import { specOf } from '../../topology/roles/index.js';
import type { Scenario } from '../../topology/scenario.js';
import type { Measurements } from './measurements.js';
import { roundMs, type LinkResult } from './result.js';

type Traffic = Omit<LinkResult, 'from' | 'to' | 'latencyMs' | 'capacityMbps'>;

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
};

/** Each link twice, once for each direction. */
export function linkResults(scenario: Scenario, measured: Measurements | undefined): LinkResult[] {
  return scenario.links.flatMap((link) =>
    [link.between, [link.between[1], link.between[0]] as const].map(([from, to]) => ({
      from,
      to,
      latencyMs: link.latencyMs,
      capacityMbps: toMbps(capacityBytesPerMs(link, directionFrom(scenario, link, from))),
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

export function talliesToViewers(scenario: Scenario, measured: Measurements): LinkTally[] {
  const leaves = scenario.nodes.filter((node) => specOf(node).position === 'leaf');
  return scenario.nodes.flatMap((node) =>
    leaves.flatMap((leaf) => measured.node(node.name).links.get(leaf.name) ?? []),
  );
}

export function frameBytes(tallies: LinkTally[]): number {
  return sum(tallies.map((tally) => sum(tally.bytesByTraffic.values())));
}
