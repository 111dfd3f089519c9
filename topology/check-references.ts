import type { FaultEffect } from './faults.js';
import { suggest, type Problem } from './input-error.js';
import type { CommunitySettings } from './roles/community.js';
import { specOf } from './roles/index.js';
import { BROKER, findLink, findNode, type LinkSpec, type Scenario } from './scenario.js';

function objectionToNode(scenario: Scenario, name: string): string | undefined {
  if (findNode(scenario, name)) return undefined;
  const names = scenario.nodes.map((node) => node.name);
  return `No node is called "${name}". ${suggest(name, names)}`;
}

function objectionToPair(scenario: Scenario, [a, b]: [string, string]): string | undefined {
  const unknown = objectionToNode(scenario, a) ?? objectionToNode(scenario, b);
  if (unknown !== undefined || findLink(scenario.links, a, b)) return unknown;
  const neighbours = scenario.links
    .filter((link) => link.between.includes(a))
    .map(({ between: [x, y] }) => (x === a ? y : x));
  return `"${a}" and "${b}" are not neighbours. "${a}" has links to: ${neighbours.join(', ')}.`;
}

/** Every entry in `links` must join neighbours, once. */
export function checkLinkEntries(entries: LinkSpec[], scenario: Scenario): Problem[] {
  return entries.flatMap((entry, index) => {
    const isRepeat = findLink(entries, ...entry.between) !== entry;
    const message = isRepeat
      ? 'This link is listed twice. One entry serves both directions.'
      : objectionToPair(scenario, entry.between);
    return message === undefined ? [] : [{ path: ['links', index, 'between'], message }];
  });
}

/** Why a fault cannot strike this scenario, if it cannot. */
export function objectionToFault(scenario: Scenario, effect: FaultEffect): string | undefined {
  if ('link' in effect) return objectionToPair(scenario, effect.link);
  if (effect.node === BROKER) {
    return effect.kind === 'kill' ? undefined : 'The broker can only be killed.';
  }
  const node = findNode(scenario, effect.node);
  if (!node) return objectionToNode(scenario, effect.node);
  if (effect.kind === 'flush' && !specOf(node).canFlush) {
    return `"${node.name}" has no cache to flush. Name a node that has one.`;
  }
  if (effect.kind !== 'surge') return undefined;
  if (node.role !== 'community') return `A surge needs a community; "${node.name}" is not one.`;
  if ((node.settings as CommunitySettings).trace) {
    return `"${node.name}" follows a trace. Add a synthetic community to surge.`;
  }
  const { videos } = scenario.catalog;
  return (effect.video ?? 0) < videos ? undefined : `Videos are numbered 0 to ${videos - 1}.`;
}

export function checkFaultTargets(scenario: Scenario): Problem[] {
  return scenario.faults.flatMap(({ effect }, index) => {
    const message = objectionToFault(scenario, effect);
    return message === undefined ? [] : [{ path: ['faults', index, effect.kind], message }];
  });
}
