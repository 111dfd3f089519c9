// Which one fault a wait is put down to. docs/reference/faults.md gives the rule.
import { ensure } from '../../../model/collections.js';
import { routerOf, type Router } from '../../../model/routing.js';
import type { FaultWindow } from '../../../topology/fault-schedule.js';
import { specOf } from '../../../topology/roles/index.js';
import { BROKER, findNode, type NodeSpec, type Scenario } from '../../../topology/scenario.js';
import { nodesReached } from '../../../topology/upstreams.js';
import type { SessionRecord } from '../session.js';
import type { Wait } from './harms.js';

function isAmong({ effect }: FaultWindow, nodes: ReadonlySet<string>): boolean {
  return 'link' in effect ? effect.link.every((end) => nodes.has(end)) : nodes.has(effect.node);
}

function isLater(a: number[], b: number[]): boolean {
  const at = a.findIndex((value, index) => value !== b[index]);
  return at >= 0 && a[at]! > b[at]!;
}

export class Blame {
  /** Those that were in force for a wait beside another, which got the blame. */
  readonly overlapping = new Set<FaultWindow>();
  private readonly faultsByCommunity = new Map<string, FaultWindow[]>();
  private readonly routers = new Map<NodeSpec, Router>();

  /** `faults` are in time order. */
  constructor(
    private readonly scenario: Scenario,
    private readonly faults: readonly FaultWindow[],
  ) {}

  /** Nothing for a wait that was over before any fault struck. */
  of(wait: Wait): FaultWindow | undefined {
    const near = ensure(this.faultsByCommunity, wait.session.community!, () =>
      this.faultsNear(wait.session.community!),
    );
    return this.latestOf(near, wait) ?? this.latestOf(this.faults, wait);
  }

  /**
   * One that was in force when the wait began, else the first to strike during it, else the last to
   * end. Of faults that struck together, it is the one on the viewer's own way.
   */
  private latestOf(faults: readonly FaultWindow[], wait: Wait): FaultWindow | undefined {
    const { fromMs, toMs, session } = wait;
    let [best, bestRank] = [undefined as FaultWindow | undefined, [-Infinity]];
    let path: Set<string> | undefined;
    for (const fault of faults) {
      const { atMs, endMs } = fault;
      if (atMs > toMs) break;
      if (endMs < bestRank[0]!) continue;
      const isOnPath = faults.length > 1 && isAmong(fault, (path ??= this.pathOf(session)));
      const rank = [Math.min(endMs, fromMs), atMs <= fromMs ? atMs : -atMs, Number(isOnPath)];
      if (best && best.endMs > fromMs && endMs > fromMs && best.atMs !== atMs)
        this.overlapping.add(best).add(fault);
      if (isLater(rank, bestRank)) [best, bestRank] = [fault, rank];
    }
    return best;
  }

  /** Those of the nodes and links that can serve a community. A surge anywhere loads what all share. */
  private faultsNear(community: string): FaultWindow[] {
    const { scenario } = this;
    const node = findNode(scenario, community)!;
    const reached = [node, ...nodesReached(scenario, node)];
    const names = new Set([BROKER, ...reached.map(({ name }) => name)]);
    const helpers = [
      ...reached.flatMap((other) => specOf(other).siblings?.(other.settings) ?? []),
      ...scenario.nodes
        .filter(({ traits, parent }) => traits.passesRequestsOn && names.has(parent!))
        .map(({ name }) => name),
    ];
    for (const name of helpers) names.add(name);
    return this.faults.filter((fault) => fault.effect.kind === 'surge' || isAmong(fault, names));
  }

  /** The nodes that its requests pass while all are healthy. */
  private pathOf({ id, community, arrival, playback }: SessionRecord): Set<string> {
    const video = arrival?.video ?? playback?.watch.video ?? 0;
    const path = new Set<string>();
    for (let node = findNode(this.scenario, community); node;) {
      const { name, route, parent } = node;
      path.add(name);
      const next = route ? ensure(this.routers, node, () => routerOf(route))(video, id) : parent;
      node = findNode(this.scenario, next);
    }
    return path;
  }
}
