// What `streambed check` says of links, last miles and servers that are too small for their viewers.
import { ensure } from '../../model/collections.js';
import { meanResponseMs } from '../../model/response-time.js';
import { sum } from '../../model/statistics.js';
import { MSS_BYTES, PACKET_BYTES } from '../../model/tcp/train.js';
import { communitiesOf, type CommunitySpec, type World } from '../../services/world.js';
import { byKind } from '../../topology/access.js';
import { formatBandwidth, formatShare } from '../../topology/format.js';
import { capacityBytesPerMs } from '../../topology/link-traces.js';
import { specOf } from '../../topology/roles/index.js';
import {
  findLink,
  findNode,
  type LinkSettings,
  type NodeSpec,
  type Scenario,
} from '../../topology/scenario.js';
import { nodesAbove, parentsOf, shareOfParent, sharesAbove } from '../../topology/upstreams.js';
import { formatFigure } from '../results/figures.js';
import { leastLoadOf, loadPastBestStore, sampleDemand, type Sampled } from './demand.js';

/** For the whole scenario, and the least for one community. */
const SAMPLE = { all: 20_000, least: 200 };
const MAX_LINES = 12;
/** Rounded sizes must not make a link of exactly the video's rate too narrow. */
const MARGIN = 1.001;

/** A community's sample, and the share of it that passes some place. */
type Flow = [sample: Sampled[], share: number];

/** Groups repeat a finding, which is told for the first of their members only. */
interface Finding {
  place: string;
  text: string;
  isCertain: boolean;
}

function videoBytesPerMs(link: LinkSettings, isTcp: boolean): number {
  return capacityBytesPerMs(link, 'down') * (isTcp ? MSS_BYTES / PACKET_BYTES : 1);
}

function atLeast({ catalog }: Scenario, sample: Sampled[]): string {
  const adapts =
    catalog.ladderKbps && sample.some((one) => one.leastBytesPerMs < one.mostBytesPerMs);
  return adapts ? ' even at the lowest rung' : '';
}

function lastMileFindings(scenario: Scenario, node: CommunitySpec, sample: Sampled[]): Finding[] {
  const isTcp = findLink(scenario.links, node.name, node.parent!)?.tcp !== undefined;
  return byKind(node.settings.access).flatMap(([kind, lastMiles]) => {
    const rates = lastMiles.map((lastMile) => videoBytesPerMs(lastMile, isTcp));
    const narrowest = Math.min(...rates);
    const needs = sample
      .map(({ leastBytesPerMs }) => leastBytesPerMs)
      .filter((need) => need > narrowest * MARGIN);
    if (needs.length === 0) return [];
    const short = sum(rates.map((rate) => needs.filter((need) => need > rate * MARGIN).length));
    const share = short / (rates.length * sample.length);
    const text =
      `cannot carry the video${share < 1 ? ` for ${formatShare(share)} of its viewers` : ''}: ` +
      `${lastMiles.length > 1 ? 'the slowest trace' : 'it'} has ${formatBandwidth(narrowest)} for video, ` +
      `which needs ${formatBandwidth(sum(needs) / needs.length)}${atLeast(scenario, sample)}.`;
    return {
      place: `${node.group ?? node.name}: the last mile${kind ? ` ${kind}` : ''}`,
      text,
      isCertain: true,
    };
  });
}

function storeBytesOf({ settings }: NodeSpec): number {
  const sizes = settings as Partial<Record<string, number>>;
  return sizes.capacityBytes ?? (sizes.prefixCapacityBytes ?? 0) + (sizes.suffixCapacityBytes ?? 0);
}

/** All that could spare a node's uplink a fetch: itself, its siblings and the caches below. */
function storeBytesBehind(scenario: Scenario, node: NodeSpec): number {
  const siblings = specOf(node).siblings?.(node.settings) ?? [];
  const helps = (other: NodeSpec): boolean =>
    other === node || siblings.includes(other.name) || nodesAbove(scenario, other).includes(node);
  return sum(scenario.nodes.filter(helps).map(storeBytesOf));
}

/** The most that a community's viewers would take, which their last miles limit. */
function mostLoadOf({ settings: { access } }: CommunitySpec, sample: Sampled[]): number {
  const kinds = access?.map(
    (lastMile) => [capacityBytesPerMs(lastMile, 'down'), lastMile.share] as const,
  );
  const viewers = sum(sample.map((one) => one.viewers));
  const top = sum(sample.map((one) => one.viewers * one.mostBytesPerMs)) / viewers;
  return viewers * (kinds ? sum(kinds.map(([rate, share]) => share * Math.min(rate, top))) : top);
}

/** The load that passes a node's uplinks, if it and the caches behind it were ideal. */
function loadPastCaches(scenario: Scenario, node: NodeSpec, flows: Flow[]): number {
  const all = flows.flatMap(([each, share]) =>
    each.map((one) => ({ ...one, viewers: one.viewers * share })),
  );
  // A member of a hashed group sees only its part of the videos, so its store counts as the group's.
  const storeBytes =
    storeBytesBehind(scenario, node) / Math.min(...flows.map(([, share]) => share));
  return loadPastBestStore(all, storeBytes);
}

function loadOf(flows: Flow[]): number {
  return sum(flows.map(([sample, share]) => share * leastLoadOf(sample)));
}

/** Ideal caches are taken to spare a server as large a share of its requests as of its bytes. */
function workerFindings(
  scenario: Scenario,
  node: NodeSpec,
  flows: Map<NodeSpec, Flow[]>,
): Finding[] {
  const { server, name, group } = node;
  if (!server) return [];
  const capacity = server.workers / meanResponseMs(server.responseTime);
  const children = [...flows].filter(([child]) => parentsOf(child).includes(name));
  const asked = children.map(([child, through]) => {
    const requests = through.flatMap(([sample, share]) =>
      sample.map((one) => share * one.viewers * one.requestsPerMs),
    );
    return shareOfParent(child, name) * sum(requests);
  });
  if (sum(asked) <= capacity) return [];
  const left = sum(
    children.map(([child, through], index) =>
      child.traits.hasViewers
        ? asked[index]!
        : asked[index]! * (loadPastCaches(scenario, child, through) / loadOf(through) || 0),
    ),
  );
  const perS = (perMs: number): string => formatFigure(Number((1000 * perMs).toPrecision(3)));
  const facts = `can answer ${perS(capacity)} requests a second, and viewers make about ${perS(sum(asked))}`;
  const text =
    left > capacity
      ? `is past its workers: it ${facts}${left < sum(asked) ? `, of which caches of this size leave ${perS(left)} at best` : ''}.`
      : `${facts}. It is past its workers unless the caches below answer ${formatShare(1 - capacity / sum(asked))} of them.`;
  return [{ place: `${group ?? name}: the server`, text, isCertain: left > capacity }];
}

function uplinkFindings(scenario: Scenario, node: NodeSpec, flows: Flow[]): Finding[] {
  const wholeLoad = loadOf(flows);
  const [sample] = flows[0]!;
  let wholeLeftLoad: number | undefined;
  return parentsOf(node).flatMap((parent) => {
    const share = shareOfParent(node, parent);
    const load = share * wholeLoad;
    const asked = `viewers ask for about ${formatBandwidth(load)}${atLeast(scenario, sample)}`;
    const link = findLink(scenario.links, parent, node.name)!;
    const capacity = videoBytesPerMs(link, link.tcp !== undefined);
    const has = `${formatBandwidth(capacity)} for video`;
    const place = `${findNode(scenario, parent)!.group ?? parent} → ${node.group ?? node.name}: the link`;
    const certain = (why: string): Finding => ({
      place,
      text: `cannot carry the load: it has ${has}, and ${why}.`,
      isCertain: true,
    });
    const possible = (why: string): Finding => ({
      place,
      text: `has ${has}, and ${why}.`,
      isCertain: false,
    });
    if (node.traits.hasViewers) {
      if (load > capacity) return certain(asked);
      const most = share * mostLoadOf(node as CommunitySpec, sample);
      return most > capacity * MARGIN
        ? possible(
            `viewers could use about ${formatBandwidth(most)}, so they will keep to lower rungs`,
          )
        : [];
    }
    if (load <= capacity) return [];
    const leftLoad = share * (wholeLeftLoad ??= loadPastCaches(scenario, node, flows));
    return leftLoad > capacity
      ? certain(`${asked}, of which caches of this size leave ${formatBandwidth(leftLoad)} at best`)
      : possible(
          `${asked}, so the caches below must serve ${formatShare(1 - capacity / load)} of that`,
        );
  });
}

function sampleSize(communities: number): number {
  return Math.max(SAMPLE.least, SAMPLE.all / communities);
}

/** How many watch at once, with each community at its busiest. */
export function busiestAudience(world: World): number {
  const communities = communitiesOf(world.scenario);
  const samples = communities.flatMap((node) =>
    sampleDemand(world, node, sampleSize(communities.length)),
  );
  return sum(samples.map(({ viewers }) => viewers));
}

/** One row for each finding, those that are certain first. Faults are left out. */
export function describeLoad(world: World): string[][] {
  const { scenario } = world;
  const communities = communitiesOf(scenario);
  const size = sampleSize(communities.length);
  const flows = new Map<NodeSpec, Flow[]>();
  const findings = communities.flatMap((community) => {
    const sample = sampleDemand(world, community, size);
    const above = sharesAbove(scenario, community);
    // Viewers share what a channel carries, so their rates do not add up.
    if (![...above.keys()].some(({ traits }) => traits.multicasts)) {
      for (const [node, share] of [[community, 1] as const, ...above])
        if (share > 0) ensure(flows, node, () => []).push([sample, share]);
    }
    return lastMileFindings(scenario, community, sample);
  });
  for (const [node, through] of flows)
    findings.push(
      ...uplinkFindings(scenario, node, through),
      ...workerFindings(scenario, node, flows),
    );
  const lines = new Map<string, string>();
  for (const { place, text } of findings.sort(
    (a, b) => Number(b.isCertain) - Number(a.isCertain),
  )) {
    ensure(lines, place, () => `${place} ${text}`);
  }
  const more = lines.size - MAX_LINES;
  return [
    ...[...lines.values()].slice(0, MAX_LINES),
    ...(more > 0 ? [`… and ${more} more`] : []),
  ].map((line) => [line]);
}
