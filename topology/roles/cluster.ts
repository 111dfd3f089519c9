import { HEURISTICS, type HeuristicName } from '../../model/cluster/heuristics.js';
import type { Capacity } from '../../model/cluster/problem.js';
import { METHOD_NAMES, type Policy } from '../../model/cluster/reconfigure.js';
import { bytesPerMs, capacityBytes, oneOf, share, spanBlocks, timeMs } from '../fields.js';
import { formatBandwidth, formatBytes, formatCount, formatDuration } from '../format.js';
import { localLink } from '../links.js';
import {
  UPLINKS,
  findLink,
  findNode,
  type LinkSpec,
  type NodeSpec,
  type Scenario,
} from '../scenario.js';
import { defineRole, type Complain } from './role-spec.js';
import { timeLimitField } from './shared-delivery.js';

/** Every pair of members has a link. */
const MAX_MEMBERS = 64;
/** A member's whole inventory has to fit one message of the broker. */
const MAX_OBJECTS = 200_000;
const DEFAULT_OBJECT_MS = 60_000;
const DEFAULT_COPY_SHARE = 0.2;

export interface CoordinatorSettings {
  objectSegments: number;
  roundMs: number;
  policy: Policy;
  popularity: 'known' | 'estimated';
  halfLifeMs: number;
  timeLimitMs: number;
}

export interface MemberSettings extends Capacity {
  copyBytesPerMs: number;
}

const isMember = (node: NodeSpec): node is NodeSpec<MemberSettings> => node.role === 'member';

function nodesBelow(scenario: Scenario, name: string): NodeSpec[] {
  return scenario.nodes.filter((node) => node.parent === name || node.fallback === name);
}

function inSeries(a: LinkSpec, b: LinkSpec): LinkSpec {
  return {
    ...b,
    latencyMs: a.latencyMs + b.latencyMs,
    jitterMs: a.jitterMs + b.jitterMs,
    bytesPerMs: Math.min(a.bytesPerMs, b.bytesPerMs),
    loss: 1 - (1 - a.loss) * (1 - b.loss),
    queue: (a.bytesPerMs < b.bytesPerMs ? a : b).queue,
    traces: b.traces ?? a.traces,
  };
}

/** Video goes round the coordinator, over links that are like the ones through it and share their capacity. */
function bypasses({ name, parent, fallback }: NodeSpec, scenario: Scenario): LinkSpec[] {
  const below = nodesBelow(scenario, name);
  const members = below.filter(isMember).slice(0, MAX_MEMBERS);
  const children = below.filter((node) => !isMember(node)).map((node) => node.name);
  const upstream = [parent, fallback].filter((above) => above !== undefined);
  const linkTo = (neighbour: string): LinkSpec => findLink(scenario.links, name, neighbour)!;
  const join = (upper: string, lower: string, link: LinkSpec, mostPerMs = Infinity): LinkSpec => ({
    ...link,
    bytesPerMs: Math.min(link.bytesPerMs, mostPerMs),
    between: [upper, lower],
    via: name,
  });
  return [
    ...upstream.flatMap((above) =>
      children.map((child) => join(above, child, inSeries(linkTo(above), linkTo(child)))),
    ),
    ...members.flatMap(({ name: member, settings: { bytesPerMs } }, index) => [
      ...upstream.map((above) => join(above, member, linkTo(above), bytesPerMs)),
      ...children.map((child) => join(member, child, linkTo(child), bytesPerMs)),
      ...members.slice(index + 1).map((peer) => {
        return join(
          member,
          peer.name,
          localLink(scenario, [member, peer.name]),
          Math.min(bytesPerMs, peer.settings.bytesPerMs),
        );
      }),
    ]),
  ];
}

function checkCluster(
  node: NodeSpec<CoordinatorSettings>,
  scenario: Scenario,
  complain: Complain,
): void {
  const { catalog } = scenario;
  const members = nodesBelow(scenario, node.name).filter(isMember).length;
  if (members === 0) {
    complain(
      [],
      `A coordinator needs members. Add a node with role member and parent ${node.name}.`,
    );
  } else if (members > MAX_MEMBERS) {
    complain([], `A coordinator may have at most ${MAX_MEMBERS} members.`);
  }
  for (const key of UPLINKS) {
    const above = findNode(scenario, node[key]);
    if (!above || above.traits.servesThirdParties) continue;
    complain(
      [key],
      `A cluster cannot fetch from a ${above.role}. Name an origin, a proxy or a cache.`,
    );
  }
  const objects = catalog.videos * Math.ceil(catalog.maxSegments / node.settings.objectSegments);
  if (objects > MAX_OBJECTS) {
    complain(
      ['object'],
      `This makes up to ${formatCount(objects)} objects, and a cluster handles ` +
        `${formatCount(MAX_OBJECTS)}. Use longer objects or fewer videos.`,
    );
  }
}

export const coordinatorRole = defineRole({
  name: 'coordinator',
  position: 'inner',
  canFlush: true,
  fields: ({ segmentMs }) => ({
    object: spanBlocks(segmentMs).optional().describe('The playing time of the unit of placement.'),
    round: timeMs('100ms').prefault('5min').describe('How often the placement is revised.'),
    placement: oneOf(Object.keys(HEURISTICS) as HeuristicName[]).prefault('dff'),
    reconfiguration: oneOf(METHOD_NAMES).prefault('keep'),
    delta: share().prefault('2%').describe('The bandwidth that swapping and keep may give up.'),
    popularity: oneOf(['known', 'estimated']).prefault('known'),
    halfLife: timeMs('1ms').optional().describe('The age at which a request counts half.'),
    timeLimit: timeLimitField(),
  }),
  resolve: (fields, { segmentMs }): CoordinatorSettings => ({
    objectSegments: fields.object ?? Math.max(1, Math.round(DEFAULT_OBJECT_MS / segmentMs)),
    roundMs: fields.round,
    policy: { heuristic: fields.placement, method: fields.reconfiguration, delta: fields.delta },
    popularity: fields.popularity,
    halfLifeMs: fields.halfLife ?? 4 * fields.round,
    timeLimitMs: fields.timeLimit,
  }),
  describe: ({ objectSegments, roundMs, policy, popularity }: CoordinatorSettings) =>
    `objects of ${formatCount(objectSegments)} blocks by ${policy.heuristic}, ` +
    `${policy.method} every ${formatDuration(roundMs)}, popularity ${popularity}`,
  traits: { decidesByViewing: true, passesRequestsOn: true },
  traitsOf: ({ objectSegments }: CoordinatorSettings) => ({ handsOverSegments: objectSegments }),
  check: checkCluster,
  links: bypasses,
  standIn: (node, child) => (isMember(child) ? undefined : node.parent),
});

export const memberRole = defineRole({
  name: 'member',
  position: 'inner',
  canFlush: true,
  fields: (scale) => ({
    capacity: capacityBytes(scale),
    bandwidth: bytesPerMs().describe('The most that it sends, over all its links together.'),
    copyRate: bytesPerMs().optional().describe('How fast it fetches the objects it is given.'),
  }),
  resolve: ({ capacity, bandwidth, copyRate }): MemberSettings => ({
    spaceBytes: capacity,
    bytesPerMs: bandwidth,
    copyBytesPerMs: copyRate ?? bandwidth * DEFAULT_COPY_SHARE,
  }),
  describe: (settings) =>
    `${formatBytes(settings.spaceBytes)}, sends ${formatBandwidth(settings.bytesPerMs)}, ` +
    `copies at ${formatBandwidth(settings.copyBytesPerMs)}`,
  traitsOf: ({ bytesPerMs: portBytesPerMs }) => ({ portBytesPerMs, passesRequestsOn: true }),
  check({ name, parent, fallback }, scenario, complain) {
    const { role } = findNode(scenario, parent)!;
    if (role !== 'coordinator') {
      complain(['parent'], `A member's parent is its coordinator, and "${parent!}" is not one.`);
    }
    if (fallback !== undefined) {
      complain(['fallback'], "A member uses its coordinator's fallback. Set it there.");
    }
    for (const child of nodesBelow(scenario, name)) {
      complain([], `"${child.name}" fetches from this member. Point it at the coordinator.`);
    }
  },
});
