import type { Title } from '../../../model/catalog.js';
import type { Placement } from '../../../model/cluster/problem.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { Figures } from '../../runtime/records.js';
import type { Outcome } from '../outcome.js';
import type { Decider, DeciderContext, Served } from '../role.js';
import type { Cluster } from './cluster.js';
import { Journal, type JournalFigures } from './journal.js';
import type { MemberDecider } from './member-decider.js';
import { makePlan } from './plan.js';
import { createPopularity, type Popularity } from './popularity.js';

export interface CoordinatorSnapshot {
  placement: Placement;
  popularity: unknown;
  journal: JournalFigures;
}

/** Counters of the coordinator that take a network to measure. */
export const NETWORK_COUNTERS = [
  'copyMs',
  'objectsFromMembers',
  'objectsMissed',
  'objectsTurnedAway',
  'objectChanges',
  'memberChanges',
  'membersLost',
];

/** A cluster without a network: a copy is there as soon as it is planned. */
export class CoordinatorDecider implements Decider {
  private readonly popularity: Popularity;
  private readonly journal: Journal;
  private readonly isHeld: Uint8Array;
  private placement: Placement;
  private nextPlanMs: number;

  constructor(
    private readonly context: DeciderContext,
    private readonly cluster: Cluster,
  ) {
    this.nextPlanMs = context.world.startMs;
    this.popularity = createPopularity(cluster, this.nextPlanMs);
    this.journal = new Journal(cluster);
    this.isHeld = new Uint8Array(cluster.objects.count);
    this.placement = cluster.members.map(() => []);
  }

  decide(viewing: Viewing, outcome: Outcome): Viewing {
    const { video, rendition, from = 0, segments: to, atMs } = viewing;
    this.advanceTo(atMs);
    this.cluster.objects.forEachIn({ video, from, to }, (object, start, end) => {
      if (rendition === 0 && this.isHeld[object] === 1) outcome.holds(start, end);
    });
    this.popularity.observe(viewing);
    return viewing;
  }

  serve({ video, rendition }: Title, from: number, to: number, atMs: number): Served {
    const { objects, world } = this.cluster;
    const object = objects.objectOf(video, from);
    this.advanceTo(Math.min(atMs, world.arrivalsEndMs));
    const cache = rendition === 0 && this.isHeld[object] === 1 ? 'hit' : 'miss';
    return { to: Math.min(to, objects.extentOf(object).to), cache };
  }

  advanceTo(timeMs: number): void {
    for (; this.nextPlanMs <= timeMs; this.nextPlanMs = this.cluster.roundAfter(this.nextPlanMs)) {
      this.replan(this.nextPlanMs);
    }
  }

  snapshot(): CoordinatorSnapshot {
    const { placement, popularity, journal } = this;
    return { placement, popularity: popularity.save(), journal: journal.figures() };
  }

  status(): Figures {
    const unmeasured = Object.fromEntries(NETWORK_COUNTERS.map((counter) => [counter, null]));
    return { ...this.journal.figures(), ...unmeasured, pendingCopies: 0 };
  }

  private replan(atMs: number): void {
    const { cluster, context } = this;
    const problem = cluster.problemFor(this.popularity.demandsAt(atMs));
    const plan = makePlan(cluster, atMs, problem, this.placement);
    const names = cluster.members.map(({ name }) => name);
    const entry = this.journal.add(plan, atMs > context.world.startMs ? 'round' : 'start', names);
    context.count('rounds', Number(entry.cause === 'round'));
    context.count('copies', entry.copies);
    context.count('copiedBytes', entry.bytes);
    const unheld = new Set(plan.copies.flat().filter((object) => this.isHeld[object] === 0));
    for (const object of unheld) context.fetch(cluster.objects.extentOf(object), atMs);
    this.placement = plan.placement;
    this.isHeld.fill(0);
    plan.placement.forEach((bundle, member) => {
      for (const object of bundle) this.isHeld[object] = 1;
      const decider = context.peer(names[member]!) as MemberDecider;
      decider.take(bundle, plan.copies[member]!, problem.sizes);
    });
  }
}
