// Fills in what a scenario leaves unsaid about its links and timeouts.
import { ensure } from '../model/collections.js';
import { coldRoundTrips, type TcpSettings } from '../model/tcp/settings.js';
import { aimFault } from './check-references.js';
import { DEFAULTS } from './format-versions.js';
import { worstLatencyMs, worstTraceDelayMs } from './link-traces.js';
import { localLink } from './links.js';
import { specOf } from './roles/index.js';
import {
  findLink,
  findNode,
  pairKey,
  type LinkSettings,
  type LinkSpec,
  type NodeSpec,
  type Scenario,
  type Timeouts,
} from './scenario.js';
import type { Draft } from './schema.js';
import { parentsOf, upstreamsOf } from './upstreams.js';

function uplinksOf(scenario: Scenario, node: NodeSpec): LinkSpec[] {
  const { name, fallback } = node;
  const toParents = parentsOf(node).map(
    (parent) => findLink(scenario.links, parent, name) ?? localLink(scenario, [parent, name]),
  );
  if (fallback === undefined) return toParents;
  const isLocal = DEFAULTS[scenario.version].fallbackLink === 'local';
  const between: LinkSpec['between'] = [fallback, name];
  return [...toParents, isLocal ? localLink(scenario, between) : { ...toParents[0]!, between }];
}

/** One link for each pair of neighbours: the scenario's entry if it has one. */
function completeLinks(scenario: Scenario): LinkSpec[] {
  const entries = scenario.links;
  const uplinks = scenario.nodes.flatMap((node) => uplinksOf(scenario, node));
  const known = { ...scenario, links: [...entries, ...uplinks] };
  const others = scenario.nodes.flatMap((node) => specOf(node).links?.(node, known) ?? []);
  const byPair = new Map<string, LinkSpec>();
  for (const link of [...uplinks.map((up) => findLink(others, ...up.between) ?? up), ...others]) {
    const pair = pairKey(...link.between);
    if (!byPair.has(pair)) byPair.set(pair, findLink(entries, ...link.between) ?? link);
  }
  return [...byPair.values()];
}

function withStandIn(scenario: Scenario, node: NodeSpec): NodeSpec {
  const parent = findNode(scenario, node.parent);
  return { ...node, fallback: node.fallback ?? (parent && specOf(parent).standIn?.(parent, node)) };
}

/** Defaults leave room for twice the slowest healthy answer, so a healthy run never times out. */
function defaultTimeouts(scenario: Scenario): Timeouts {
  const { links, catalog, run } = scenario;
  const frameBytes = Math.min(catalog.segmentBytes, run.frameBytes);
  const answerMs = (link: LinkSettings | undefined, tcp?: TcpSettings): number =>
    link
      ? 2 * worstLatencyMs(link) * (tcp ? coldRoundTrips(tcp, frameBytes) : 1) +
        frameBytes / link.bytesPerMs +
        worstTraceDelayMs(link, frameBytes)
      : 0;
  const hopMs = (node: NodeSpec, peer = ''): number => {
    const link = findLink(links, node.name, peer);
    const workMs = findNode(scenario, peer)?.server?.responseTime.p99Ms ?? 0;
    return answerMs(link, link?.tcp) + workMs;
  };
  const slowest = (times: number[]): number => times.reduce((a, b) => Math.max(a, b), 0);
  const onwardMs = new Map<string, number>();
  const toOriginMs = (node: NodeSpec, via: string[]): number =>
    slowest(
      via.map((name) => {
        const above = findNode(scenario, name)!;
        return (
          hopMs(node, name) + ensure(onwardMs, name, () => toOriginMs(above, parentsOf(above)))
        );
      }),
    );
  const accessMs = slowest(
    scenario.nodes.flatMap((node) =>
      (specOf(node).lastMiles?.(node.settings) ?? []).map((lastMile) =>
        answerMs(lastMile, findLink(links, node.name, node.parent ?? '')?.tcp),
      ),
    ),
  );
  const siblingMs = slowest(
    scenario.nodes.flatMap((node) =>
      (specOf(node).siblings?.(node.settings) ?? []).map((sibling) => hopMs(node, sibling)),
    ),
  );
  const pathMs = slowest(scenario.nodes.map((node) => toOriginMs(node, upstreamsOf(node))));
  const parentMs = slowest(
    scenario.nodes
      .filter((node) => upstreamsOf(node).length > 1)
      .flatMap((node) =>
        parentsOf(node).map((parent) => answerMs(findLink(links, node.name, parent))),
      ),
  );
  return {
    retryMs: Math.max(1000, 2 * (accessMs + siblingMs + pathMs)),
    siblingMs: 100 + 2 * siblingMs,
    siblingRetryMs: 2000,
    probeMs: 250,
    failoverMs: Math.max(1000, 2 * parentMs),
  };
}

export function completeScenario(draft: Draft, defaultName: string): Scenario {
  const scenario = { ...draft, name: draft.name ?? defaultName } as Scenario;
  Reflect.deleteProperty(scenario, 'nodeLinks');
  scenario.links = completeLinks(scenario);
  scenario.nodes = scenario.nodes.map((node) => withStandIn(scenario, node));
  scenario.faults = draft.faults.map((fault) => aimFault(scenario, fault));
  const timeouts = defaultTimeouts(scenario);
  for (const key of Object.keys(timeouts) as (keyof Timeouts)[]) {
    timeouts[key] = draft.timeouts[key] ?? timeouts[key];
  }
  return { ...scenario, timeouts };
}
