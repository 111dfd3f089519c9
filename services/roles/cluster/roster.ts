import type { NodeContext } from '../../runtime/context.js';
import type { Cluster } from './cluster.js';
import { MemberView } from './member-view.js';
import { STOCK, type Stock } from './messages.js';

export interface RosterListener {
  /** A member has been heard for the first time, has fallen silent, or has come back. */
  membersChanged(): void;
  /** The view of this member is up to date. */
  heard(member: MemberView): void;
}

/** The coordinator's map of its members, which it builds and keeps by polling them. */
export class Roster {
  readonly members: MemberView[];
  /** A return is told at the next poll, so that members who come back together cause one plan. */
  hasReturns = false;

  constructor(
    private readonly context: NodeContext,
    private readonly cluster: Cluster,
    private readonly listener: RosterListener,
  ) {
    this.members = cluster.members.map((node) => new MemberView(node, cluster.objects.sizes));
    context.on(STOCK, (stock, from) => this.receive(stock, from));
    context.at(context.nowMs, this.poll);
  }

  get isComplete(): boolean {
    return this.members.every(({ state }) => state !== 'unheard');
  }

  /** Silence is counted in polls, so that a coordinator that was itself paused blames no one. */
  private readonly poll = (): void => {
    const { context } = this;
    const { probeMs, failoverMs } = context.world.scenario.timeouts;
    const silent = this.members.filter(
      ({ state, unansweredPolls }) => state !== 'down' && unansweredPolls * probeMs >= failoverMs,
    );
    for (const member of silent) {
      member.giveUp();
      context.count('membersLost');
      context.log('warn', `member ${member.name} is silent`);
    }
    if (silent.length > 0 || this.hasReturns) this.listener.membersChanged();
    this.hasReturns = false;
    for (const member of this.members) {
      member.unansweredPolls++;
      context.send(member.name, { type: 'poll', stamp: member.stamp });
    }
    context.at(context.nowMs + probeMs, this.poll);
  };

  private receive(stock: Stock, from: string): void {
    const { context } = this;
    const { count, sizes } = this.cluster.objects;
    const member = this.members.find(({ name }) => name === from);
    if (!member || [...stock.added, stock.copy ?? 0].some((object) => object >= count)) {
      context.ignore('impossible stock', from);
      return;
    }
    member.unansweredPolls = 0;
    if (stock.since !== undefined && stock.since !== member.stamp) {
      // The next poll brings the whole inventory.
      context.ignore('stock out of sequence', from);
      return;
    }
    const copied = member.update(stock);
    if (copied !== undefined) {
      context.count('copies');
      context.count('copiedBytes', sizes[copied]);
    }
    const { state } = member;
    member.state = 'up';
    if (state === 'up') {
      this.listener.heard(member);
    } else if (state === 'unheard') {
      this.listener.membersChanged();
    } else {
      context.log('info', `member ${from} is back`);
      this.hasReturns = true;
    }
  }
}
