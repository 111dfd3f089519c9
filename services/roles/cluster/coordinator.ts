import { sum } from '../../../model/statistics.js';
import { HttpClient } from '../../http/client.js';
import { noContent } from '../../http/content.js';
import { STATUS } from '../../http/messages.js';
import { HttpServer } from '../../http/server.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import type { Cluster } from './cluster.js';
import type { CoordinatorSnapshot } from './coordinator-decider.js';
import { Journal, type PlanFigures } from './journal.js';
import type { MemberView } from './member-view.js';
import { nextOrder } from './orders.js';
import { makePlan } from './plan.js';
import { createPopularity, type Popularity } from './popularity.js';
import { Roster, type RosterListener } from './roster.js';
import { Router } from './router.js';

/**
 * The front of a cluster. It sees requests but no video, plans each round, and orders
 * the members about until they hold what it planned. It keeps nothing that they cannot tell it.
 */
export class Coordinator implements Service, RosterListener {
  private readonly roster: Roster;
  private readonly members: MemberView[];
  private readonly popularity: Popularity;
  private readonly journal: Journal;
  private hasPlan: boolean;
  /** The plan whose copies are being made. */
  private underWay: { entry: PlanFigures; sinceMs: number } | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly cluster: Cluster,
    snapshot: CoordinatorSnapshot | undefined,
  ) {
    this.roster = new Roster(context, cluster, this);
    this.members = this.roster.members;
    this.popularity = createPopularity(cluster, context.nowMs, snapshot?.popularity);
    this.journal = new Journal(cluster, snapshot?.journal);
    this.hasPlan = snapshot !== undefined;
    snapshot?.placement.forEach((bundle, member) => this.members[member]!.assume(bundle));
    this.listen();
    this.awaitRound();
  }

  status(): Figures {
    return { ...this.journal.figures(), pendingCopies: this.pendingCopies() };
  }

  isBusy(): boolean {
    const isOffPlan = ({ missing, surplus }: MemberView): boolean =>
      missing.size + surplus.size > 0;
    return !this.hasPlan || this.roster.hasReturns || this.members.some(isOffPlan);
  }

  flush(): void {
    for (const { name } of this.members) this.context.send(name, { type: 'purge' });
  }

  membersChanged(): void {
    this.replan(this.hasPlan ? 'members' : 'start');
  }

  heard(member: MemberView): void {
    const order = nextOrder(member, this.members, this.cluster.objects.sizes);
    if (order) {
      member.copyTask = order;
      this.context.send(member.name, order);
    }
    if (this.underWay && this.pendingCopies() === 0) {
      const { entry } = this.underWay;
      entry.copyMs = this.stopClock();
    }
  }

  private listen(): void {
    const { context, cluster, members } = this;
    // Those who wait for segments ask again by themselves, so a new uplink needs nothing more.
    const uplink = new HttpClient(context, cluster.coordinator);
    const router = new Router(context, cluster, members, uplink);
    const isHeld = (object: number): boolean => members.some((member) => member.canServe(object));
    new HttpServer(context, {
      request: (exchange) => {
        const { request, viewing, record } = exchange;
        if (viewing) {
          record.isViewing = true;
          context.record({
            kind: 'held',
            request: request.session,
            ...cluster.holdingOf(viewing, isHeld),
          });
          this.popularity.observe(viewing);
          uplink.announce(viewing, request);
        }
        if (request.method === 'HEAD') exchange.respond(noContent(STATUS.ok));
        else {
          exchange.cancel(STATUS.handedOver);
          router.forward({ ...request, viewing: undefined }, record.client);
        }
      },
      cancel: (cancel, from) => router.cancel(cancel, from),
    });
  }

  private awaitRound(): void {
    const { context } = this;
    const dueMs = this.cluster.roundAfter(context.nowMs);
    context.at(dueMs, () => {
      if (dueMs > context.world.arrivalsEndMs) return;
      context.count('rounds');
      this.replan('round');
      this.awaitRound();
    });
  }

  /** Plans from what the members really hold, so a plan that was cut short leaves no trace. */
  private replan(cause: PlanFigures['cause']): void {
    const { context, cluster, members } = this;
    if (!this.roster.isComplete) return;
    const { nowMs } = context;
    const living = members.filter(({ state }) => state === 'up');
    const nodes = cluster.members.filter((_, member) => members[member]!.state === 'up');
    const problem = cluster.problemFor(this.popularity.demandsAt(nowMs), nodes);
    const current = living.map((member) => member.expected);
    const plan = makePlan(cluster, nowMs, problem, current);
    const names = living.map(({ name }) => name);
    const entry = this.journal.add(plan, cause, names);
    context.log('info', `planned ${entry.copies} copies`, { cause, members: names });
    this.stopClock();
    this.underWay = { entry, sinceMs: nowMs };
    this.hasPlan = true;
    const heatOf = (object: number): number => problem.heatOf(object);
    living.forEach((member, index) => member.aimAt(plan.placement[index]!, heatOf));
    for (const member of living) this.heard(member);
  }

  private stopClock(): number {
    const { context, underWay } = this;
    const copyMs = underWay ? Math.round(context.nowMs - underWay.sinceMs) : 0;
    context.count('copyMs', copyMs);
    this.underWay = undefined;
    return copyMs;
  }

  private pendingCopies(): number {
    return sum(this.members.map(({ missing }) => missing.size));
  }
}
