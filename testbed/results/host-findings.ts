// What running on several machines means for a run's verdict.
import { sum } from '../../model/statistics.js';
import { formatDuration } from '../../topology/format.js';
import { findNode, type LinkSpec, type Scenario } from '../../topology/scenario.js';
import type { Hosts, HostClock, CrossingLink, HostFindings } from './result.js';
import { roundMs } from './values.js';

/** All in real time. */
export class HostMeasurements {
  readonly clocks = new Map<string, HostClock>();
  /** One way, by `pairOfHosts`. */
  readonly realLatenciesMs = new Map<string, number>();
}

export function pairOfHosts(hosts: Hosts): string {
  return JSON.stringify(hosts.map((host) => host ?? '').sort());
}

export function crossingLinks(scenario: Scenario): (LinkSpec & { hosts: Hosts })[] {
  return scenario.links.flatMap((link) => {
    const hosts = link.between.map((name) => findNode(scenario, name)!.host ?? null) as Hosts;
    return hosts[0] === hosts[1] ? [] : [{ ...link, hosts }];
  });
}

function nameOf({ hosts }: CrossingLink): string {
  return hosts.map((host) => host ?? "the controller's machine").join(' and ');
}

function describeSlowLink(link: CrossingLink): string {
  return (
    `The link ${link.between.join(' – ')} is to take ${formatDuration(link.latencyMs)}, but the ` +
    `real path between ${nameOf(link)} takes ${formatDuration(link.realLatencyMs)}. ` +
    'Raise its latency, or put both ends on one host.'
  );
}

function measuredLinks(scenario: Scenario, measured: HostMeasurements): CrossingLink[] {
  const { speed } = scenario.run;
  return crossingLinks(scenario).flatMap(({ between, hosts, latencyMs }) => {
    const realMs = measured.realLatenciesMs.get(pairOfHosts(hosts));
    if (realMs === undefined) return [];
    const clocks = hosts.flatMap((host) =>
      host === null ? [] : (measured.clocks.get(host) ?? []),
    );
    const uncertaintyMs = roundMs(speed * sum(clocks.map((clock) => clock.uncertaintyMs)));
    return [{ between, hosts, latencyMs, realLatencyMs: roundMs(speed * realMs), uncertaintyMs }];
  });
}

/** A receiver judges lateness by its own clock, so it may err by what the clocks are unsure of. */
function clockWarnings(links: CrossingLink[], latenessMs: number, toleranceMs: number): string[] {
  const [worst] = links.toSorted((a, b) => b.uncertaintyMs - a.uncertaintyMs);
  if (!worst || latenessMs + worst.uncertaintyMs <= toleranceMs) return [];
  // Frames that are too late even without it have a reason of their own.
  if (latenessMs > toleranceMs && worst.uncertaintyMs <= toleranceMs) return [];
  return [
    `The clocks of ${nameOf(worst)} may differ by ${formatDuration(worst.uncertaintyMs)}. With ` +
      `frames ${formatDuration(latenessMs)} late at p99, that is over the tolerance of ` +
      `${formatDuration(toleranceMs)}. Run the controller nearer to the hosts, or raise run.tolerance.`,
  ];
}

/** `reasons` make the verdict invalid. A scenario that names no host has no findings. */
export function judgeHosts(
  scenario: Scenario,
  measured: HostMeasurements,
  latenessP99Ms: number,
): { hosts?: HostFindings; reasons: string[] } {
  if (measured.clocks.size === 0 || scenario.nodes.every((node) => node.host === undefined)) {
    return { reasons: [] };
  }
  const { toleranceMs } = scenario.run;
  const links = measuredLinks(scenario, measured);
  const slowerBy = (marginMs: number): string[] =>
    links.filter((link) => link.realLatencyMs > link.latencyMs + marginMs).map(describeSlowLink);
  const clocks = Object.fromEntries(
    [...measured.clocks].map(([host, { offsetMs, uncertaintyMs }]) => [
      host,
      { offsetMs: roundMs(offsetMs), uncertaintyMs: roundMs(uncertaintyMs) },
    ]),
  );
  return {
    hosts: { clocks, links, warnings: slowerBy(0) },
    reasons: [...slowerBy(toleranceMs), ...clockWarnings(links, latenessP99Ms, toleranceMs)],
  };
}
