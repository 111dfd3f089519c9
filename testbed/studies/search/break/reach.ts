// Which faults can matter: alone, and on top of others.
import { addTo, ensure } from '../../../../model/collections.js';
import { sum } from '../../../../model/statistics.js';
import { figuresAt } from '../../../../topology/expectations.js';
import { findNode, pairKey, type Scenario } from '../../../../topology/scenario.js';
import { select } from '../../../../topology/selectors.js';
import { upstreamsOf } from '../../../../topology/upstreams.js';
import type { Result } from '../../../results/result.js';
import { targetOfLink, type Target } from './candidates.js';

/** A link has taken on load if its video grows by this share. */
const MORE_LOAD = 0.2;

export function keyOfTarget([upper, lower]: Target): string {
  return lower === undefined ? upper : pairKey(upper, lower);
}

function videoByLink({ links }: Result): Map<string, number> {
  const bytes = new Map<string, number>();
  for (const { from, to, bytesByTraffic } of links)
    addTo(bytes, pairKey(from, to), sum(Object.values(bytesByTraffic ?? {})));
  return bytes;
}

/** The nodes whose figures the conditions read. A total is of all viewers. */
function measuredNodes(scenario: Scenario, healthy: Result): string[] {
  const paths = scenario.expect.flatMap(({ path }) => figuresAt(healthy, path));
  const nodes = paths.flatMap(([section = '', name = '']) =>
    ['nodes', 'communities', 'groups'].includes(section)
      ? select(scenario.nodes, name)
      : scenario.nodes.filter(({ traits }) => traits.hasViewers),
  );
  return nodes.map(({ name }) => name);
}

/**
 * The keys of all that is joined to what is measured. Sharing a server is enough, since load crosses
 * there. Without `withStandby` it does not follow links to fallbacks that a healthy run leaves idle.
 */
export function reachOf(scenario: Scenario, healthy: Result, withStandby: boolean): Set<string> {
  const video = videoByLink(healthy);
  const neighbours = new Map<string, string[]>();
  for (const link of scenario.links) {
    const [upper, lower] = targetOfLink(scenario, link) as [string, string];
    const isStandby =
      findNode(scenario, lower)!.fallback === upper && !video.get(pairKey(upper, lower));
    if (isStandby && !withStandby) continue;
    ensure(neighbours, upper, () => []).push(lower);
    ensure(neighbours, lower, () => []).push(upper);
  }
  const nodes = new Set(measuredNodes(scenario, healthy));
  const links: string[] = [];
  for (const name of nodes) {
    for (const other of neighbours.get(name) ?? []) {
      nodes.add(other);
      links.push(pairKey(name, other));
    }
  }
  return new Set([...nodes, ...links]);
}

/** Whether one of the targets is this upstream of a node, or the link to it. */
export function isCutOff(targets: Target[], upstream: string, node: string): boolean {
  return targets.some(([upper, lower = node]) => upper === upstream && lower === node);
}

/**
 * The keys of what stood in for some faults: the links that carried more video than in the run
 * `before` the last of them, the other upstreams of nodes that lost one, and the servers on those.
 */
export function standInsFor(
  scenario: Scenario,
  targets: Target[],
  before: Result,
  after: Result,
): Set<string> {
  const [usual, video] = [videoByLink(before), videoByLink(after)];
  const busier = scenario.links
    .map((link) => targetOfLink(scenario, link))
    .filter(
      (link) => video.get(keyOfTarget(link))! > (1 + MORE_LOAD) * usual.get(keyOfTarget(link))!,
    );
  const spare = scenario.nodes.flatMap((node) =>
    upstreamsOf(node).some((upstream) => isCutOff(targets, upstream, node.name))
      ? upstreamsOf(node).map((upstream): Target => [upstream, node.name])
      : [],
  );
  const standIns = [...busier, ...spare].filter(
    ([upper, lower]) => !isCutOff(targets, upper, lower!),
  );
  return new Set(standIns.flatMap((link) => [link[0], keyOfTarget(link)]));
}

/** How much of the room that a healthy run leaves to its conditions a run has used up, at most. */
export function strainOf({ expect }: Scenario, healthy: Result, result: Result): number {
  const shares = expect.map(({ expected }, index) => {
    const [usual, measured] = [healthy, result].map((one) => Number(one.expect[index]!.measured));
    return (measured! - usual!) / (Number(expected) - usual!);
  });
  return Math.max(0, ...shares.filter(Number.isFinite));
}
