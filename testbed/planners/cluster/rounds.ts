// A cluster's rounds worked out on paper: no caches, links or clock.
import { HEURISTICS } from '../../../model/cluster/heuristics.js';
import type { Placement, PlacementProblem } from '../../../model/cluster/problem.js';
import type { Policy } from '../../../model/cluster/reconfigure.js';
import { sum } from '../../../model/statistics.js';
import type { Cluster } from '../../../services/roles/cluster/cluster.js';
import { makePlan } from '../../../services/roles/cluster/plan.js';
import { createPopularity } from '../../../services/roles/cluster/popularity.js';
import { arrivalsOf } from '../../../services/world.js';

export interface Round {
  atMs: number;
  problem: PlacementProblem;
}

export interface RoundCost {
  atMs: number;
  copies: number;
  leastCopies: number;
  bytes: number;
  /** The longest that a member needs for its copies, at its copy rate and with nothing in the way. */
  copyMs: number;
  /** In bytes a millisecond. */
  served: number;
}

/** The problem as it stands at the end of the warm-up, then at each round of the run. */
export function* roundsOf(cluster: Cluster): Generator<Round, void> {
  const { world, communities, settings } = cluster;
  const popularity = createPopularity(cluster, world.startMs);
  const isWatching = settings.popularity === 'estimated';
  const streams = isWatching ? communities.map((community) => arrivalsOf(world, community)) : [];
  for (let atMs = world.startMs; atMs <= world.arrivalsEndMs; atMs = cluster.roundAfter(atMs)) {
    for (const stream of streams) while (stream.nextMs < atMs) popularity.observe(stream.take());
    const demands = popularity.demandsAt(atMs);
    if (cluster.roundAfter(atMs) > 0) yield { atMs, problem: cluster.problemFor(demands) };
  }
}

/** One policy followed from round to round, starting from its heuristic's placement. */
export class MethodRun {
  readonly costs: RoundCost[] = [];
  private placement: Placement | undefined;

  constructor(
    private readonly cluster: Cluster,
    readonly policy: Policy,
  ) {}

  take({ atMs, problem }: Round): void {
    const { cluster, policy } = this;
    if (!this.placement) {
      this.placement = HEURISTICS[policy.heuristic](problem).placement;
      return;
    }
    const plan = makePlan(cluster, atMs, problem, this.placement, policy);
    const bytes = plan.copies.map((copies) => problem.bytesOf(copies));
    const times = cluster.members.map(({ settings }, i) => bytes[i]! / settings.copyBytesPerMs);
    this.placement = plan.placement;
    this.costs.push({
      atMs,
      copies: sum(plan.copies.map((copies) => copies.length)),
      leastCopies: plan.leastCopies,
      bytes: sum(bytes),
      copyMs: Math.max(...times),
      served: sum(plan.served),
    });
  }

  /** A round's mean; NaN if there was none. */
  mean(figure: keyof RoundCost, isChosen: (cost: RoundCost) => boolean = () => true): number {
    const costs = this.costs.filter(isChosen);
    return sum(costs.map((cost) => cost[figure])) / costs.length;
  }
}
