import { Catalog } from '../../../model/catalog.js';
import { addTo } from '../../../model/collections.js';
import { routerOf, type Router } from '../../../model/routing.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { Outcome } from '../../../services/roles/holding.js';
import type { Decider, Roles } from '../../../services/roles/role.js';
import { catalogOf, requestId, type World } from '../../../services/world.js';
import { ancestorsOf, type NodeSpec } from '../../../topology/scenario.js';
import { evaluate } from '../../inputs/own-policy/evaluate.js';
import type { Measurements } from '../../results/measurements.js';

/** The deciders that a community's request of this serial number meets, nearest first. */
export type PathFinder = (video: number, serial: number) => readonly Decider[];

/** Every node's cache decisions, joined by function calls in place of links. */
export class DeciderTree {
  readonly catalog: Catalog;
  private readonly deciders = new Map<string, Decider>();
  /** By node: where it sends a request. */
  private readonly steps = new Map<string, Router>();
  /** Absent during the warm-up, which counts nothing. */
  private readonly counters = new Map<string, { counts?: Map<string, number> }>();

  constructor(
    private readonly world: World,
    roles: Roles,
    takesSnapshot: boolean,
  ) {
    this.catalog = new Catalog(world.catalog);
    const peer = (name: string): Decider => this.deciders.get(name)!;
    for (const node of world.scenario.nodes) {
      const counters: { counts?: Map<string, number> } = { counts: undefined };
      const count = (counter: string, amount = 1): void => {
        if (counters.counts) addTo(counters.counts, counter, amount);
      };
      const catalog = catalogOf(world, node);
      const decider = roles
        .get(node.role)!
        .createDecider?.({ world, catalog, count, evaluate, peer, takesSnapshot }, node);
      if (decider) this.deciders.set(node.name, decider);
      this.counters.set(node.name, counters);
      this.steps.set(node.name, node.route ? routerOf(node.route) : () => node.parent);
    }
  }

  pathsOf(community: NodeSpec): PathFinder {
    const { world, deciders } = this;
    const above = ancestorsOf(world.scenario, community);
    if (!community.route && !above.some(({ route }) => route)) {
      const path = above.flatMap(({ name }) => deciders.get(name) ?? []);
      return () => path;
    }
    const { steps } = this;
    return (video, serial) => {
      const session = requestId(world, community.name, serial);
      const path: Decider[] = [];
      let name: string | undefined = community.name;
      while ((name = steps.get(name)!(video, session)) !== undefined) {
        const decider = deciders.get(name);
        if (decider) path.push(decider);
      }
      return path;
    };
  }

  advanceTo(timeMs: number): void {
    for (const decider of this.deciders.values()) decider.advanceTo?.(timeMs);
  }

  countInto(measurements: Measurements): void {
    for (const [name, counters] of this.counters)
      counters.counts = measurements.node(name).counters;
  }

  reportStatus(measurements: Measurements): void {
    for (const [name, decider] of this.deciders)
      measurements.node(name).status = decider.status?.() ?? {};
  }

  /** By node. */
  snapshot(): Map<string, unknown> {
    return new Map([...this.deciders].map(([name, decider]) => [name, decider.snapshot()]));
  }
}

export function decideAlong(catalog: Catalog, path: readonly Decider[], viewing: Viewing): Outcome {
  const outcome = new Outcome(catalog, viewing);
  for (
    let request: Viewing | undefined = viewing;
    request && outcome.hops < path.length;
    outcome.hops++
  ) {
    request = path[outcome.hops]!.decide(request, outcome);
  }
  return outcome;
}
