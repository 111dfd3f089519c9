import { describeTarget, isServerFault } from './fault-schedule.js';
import type { FaultEffect, FaultSpec, ServerFault } from './faults.js';
import type { Problem } from './input-error.js';
import { objectionToSteering } from './pathways.js';
import type { CommunitySettings } from './roles/community.js';
import { specOf } from './roles/index.js';
import { objectionToChannel } from './roles/live-viewers.js';
import {
  BROKER,
  findLink,
  findNode,
  pairKey,
  type LinkSpec,
  type NodeSpec,
  type Scenario,
} from './scenario.js';
import { isPattern, objectionToSelector, select, selectPairs } from './selectors.js';
import { objectionToServing } from './servers.js';

function objectionToPair(scenario: Scenario, [a, b]: [string, string]): string | undefined {
  const { nodes } = scenario;
  const unknown = objectionToSelector(nodes, a) ?? objectionToSelector(nodes, b);
  if (unknown !== undefined || findLink(scenario.links, a, b)) return unknown;
  if (!findNode(scenario, a)) return `No link joins "${a}" and "${b}".`;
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

function objectionToServerFault(
  scenario: Scenario,
  node: NodeSpec,
  { only }: ServerFault,
): string | undefined {
  const { nodes } = scenario;
  const objection = objectionToServing(scenario, node);
  if (objection) return node.traits.hasViewers ? objection : `${objection} Use kill, pause or cut.`;
  if (
    only === 'playlists' &&
    !nodes.some((other) => other.role === 'community' && other.traits.hasPlayers)
  )
    return 'Only a community with a `player` asks for playlists. Give one that, or leave out `only`.';
  return undefined;
}

/** Why a fault cannot strike this scenario, if it cannot. */
export function objectionToFault(scenario: Scenario, effect: FaultEffect): string | undefined {
  if ('link' in effect) return objectionToPair(scenario, effect.link);
  if (effect.node === BROKER) {
    return effect.kind === 'kill' ? undefined : 'The broker can only be killed.';
  }
  const node = findNode(scenario, effect.node);
  if (!node) return objectionToSelector(scenario.nodes, effect.node);
  if (effect.kind === 'flush' && !specOf(node).canFlush) {
    return `"${node.name}" has no cache to flush. Name a node that has one.`;
  }
  if (isServerFault(effect)) return objectionToServerFault(scenario, node, effect);
  if (effect.kind === 'steer') return objectionToSteering(node, effect.to);
  if (effect.kind !== 'surge') return undefined;
  if (node.role !== 'community') return `A surge needs a community; "${node.name}" is not one.`;
  if ((node.settings as CommunitySettings).trace) {
    return `"${node.name}" follows a trace. Add a synthetic community to surge.`;
  }
  const { video = -1 } = effect;
  const videos = scenario.catalog.videos + (scenario.catalog.channels ?? 0);
  if (video >= videos) return `Videos are numbered 0 to ${videos - 1}.`;
  return video >= scenario.catalog.videos ? objectionToChannel(scenario, node) : undefined;
}

/** What a group or a pattern stands for. One that stands for nothing is left, to be refused. */
function aim(scenario: Scenario, effect: FaultEffect): FaultEffect[] {
  const { nodes, links } = scenario;
  if ('link' in effect) {
    const neighbours = links.map(({ between }) => between);
    const pairs = selectPairs(nodes, neighbours, effect.link, effect.oneWay);
    return pairs.length > 0 ? pairs.map((link) => ({ ...effect, link })) : [effect];
  }
  const all = select(nodes, effect.node).map(({ name }) => ({ ...effect, node: name }));
  // `flush: '*'` means every node that has a cache.
  const fit = all.filter((one) => objectionToFault(scenario, one) === undefined);
  if (isPattern(effect.node) && fit.length > 0) return fit;
  return all.length > 0 ? all : [effect];
}

/** The fault with one effect for each single node or link that it names. */
export function aimFault(scenario: Scenario, fault: FaultSpec): FaultSpec {
  const keyOf = (effect: FaultEffect): string =>
    'link' in effect && !effect.oneWay ? pairKey(...effect.link) : describeTarget(effect);
  const effects = fault.effects.flatMap((effect) => aim(scenario, effect));
  return { ...fault, effects: [...new Map(effects.map((one) => [keyOf(one), one])).values()] };
}

export function checkFaultTargets(scenario: Scenario): Problem[] {
  return scenario.faults.flatMap(({ effects }, index) => {
    const message = effects.map((effect) => objectionToFault(scenario, effect)).find(Boolean);
    return message === undefined ? [] : [{ path: ['faults', index, effects[0]!.kind], message }];
  });
}
