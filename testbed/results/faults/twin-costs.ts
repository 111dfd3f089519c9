// Faults' costs against a twin run without them. Every difference between the two goes to one fault.
import { ensure } from '../../../model/collections.js';
import { sum } from '../../../model/statistics.js';
import type { FaultWindow } from '../../../topology/fault-schedule.js';
import type { Scenario } from '../../../topology/scenario.js';
import type { Ledger } from '../ledger.js';
import type { SessionRecord } from '../session.js';
import type { Blame } from './blame.js';
import {
  SLOW_MARGIN_MS,
  isFarLonger,
  lengthMs,
  lossOf,
  recoveredMsOf,
  stallsOf,
  startOf,
  viewersOf,
  type Cost,
  type Start,
  type Wait,
} from './harms.js';

/** One fault's part of the difference. `reliefs` are the harms that only the twin has. */
class Account {
  stallMs = 0;
  delayedStarts = 0;
  viewersLost = 0;
  readonly harms: Wait[] = [];
  readonly reliefs: Wait[] = [];
}

/** How a viewer fared in one of the runs. */
interface Fate {
  start?: Start;
  stalls: Wait[];
  loss?: Wait;
}

const NO_FATE: Fate = { stalls: [] };

/** What a viewer suffered in one run, and not in the other. */
function harmsBeyond({ start, stalls, loss }: Fate, usual: Fate): Wait[] {
  const isWorse =
    start &&
    !usual.start?.hasFailed &&
    (start.hasFailed ||
      (start.isDelayed && !usual.start?.isDelayed) ||
      isFarLonger(lengthMs(start), usual.start ? lengthMs(usual.start) : Infinity));
  const isNew = ({ fromMs, toMs }: Wait): boolean =>
    !usual.stalls.some(
      (other) => other.fromMs - SLOW_MARGIN_MS <= fromMs && toMs <= other.toMs + SLOW_MARGIN_MS,
    );
  // Stalls that have only moved are no harm.
  const stalledMore = sum(stalls.map(lengthMs)) > sum(usual.stalls.map(lengthMs));
  return [
    ...(isWorse ? [start] : []),
    ...(stalledMore ? stalls.filter(isNew) : []),
    ...(loss && !usual.loss && !start?.hasFailed ? [loss] : []),
  ];
}

/**
 * A fault also changes which packets are lost, and so who is unlucky long after it. Such chance helps
 * as many as it harms. So its harms end where they lead twice the reliefs by the most.
 */
function beforeChance({ harms, reliefs }: Account): Wait[] {
  const events = [
    ...harms.map(({ fromMs }) => ({ fromMs, score: 1 })),
    ...reliefs.map(({ fromMs }) => ({ fromMs, score: -2 })),
  ].sort((a, b) => a.fromMs - b.fromMs);
  let [lead, bestLead, untilMs] = [0, 0, -Infinity];
  for (const { fromMs, score } of events)
    if ((lead += score) > bestLead) [bestLead, untilMs] = [lead, fromMs];
  return harms.filter(({ fromMs }) => fromMs <= untilMs);
}

export class TwinCosts {
  private readonly accounts = new Map<FaultWindow | undefined, Account>();

  /** Both runs count up to `endMs`, which is the end of the real one. */
  constructor(
    private readonly scenario: Scenario,
    private readonly blame: Blame,
    [real, twin]: [Ledger, Ledger],
    private readonly endMs: number,
  ) {
    for (const id of new Set([...real.sessions.keys(), ...twin.sessions.keys()])) {
      const [own, usual] = [this.fateOf(real.sessions.get(id)), this.fateOf(twin.sessions.get(id))];
      this.book(own, usual, 1);
      this.book(usual, own, -1);
      for (const harm of harmsBeyond(own, usual)) this.accountOf(harm).harms.push(harm);
      // Whoever was lost has been spared the rest, and that is no relief.
      for (const relief of own.loss ? [] : harmsBeyond(usual, own))
        this.accountOf(relief).reliefs.push(relief);
    }
  }

  of(fault: FaultWindow): Cost {
    const account = this.accounts.get(fault) ?? new Account();
    const { stallMs, delayedStarts, viewersLost, reliefs } = account;
    const harms = beforeChance(account);
    const netViewers = viewersOf(account.harms) - viewersOf(reliefs);
    const gaps = { graveGapMs: Infinity, slowGapMs: this.scenario.timeouts.retryMs };
    return {
      viewersAffected: Math.max(0, netViewers, viewersOf(harms), delayedStarts, viewersLost),
      extraViewersLost: viewersLost,
      extraDelayedStarts: delayedStarts,
      extraStallMs: stallMs,
      harms,
      recoveredMs: recoveredMsOf(harms, fault.endMs, gaps),
    };
  }

  /** A start or a loss that both runs have is left out, since it could fall to two faults. */
  private book({ stalls, start, loss }: Fate, other: Fate, sign: number): void {
    for (const stall of stalls) this.accountOf(stall).stallMs += sign * lengthMs(stall);
    if (start?.isDelayed && !other.start?.isDelayed) this.accountOf(start).delayedStarts += sign;
    if (loss && !other.loss) this.accountOf(loss).viewersLost += sign;
  }

  private fateOf(session: SessionRecord | undefined): Fate {
    if (session?.community === undefined) return NO_FATE;
    const loss = lossOf(session);
    return {
      start: startOf(session, this.scenario.run.delayedAfterMs),
      stalls: stallsOf(session, this.endMs),
      loss: loss && (loss.toMs <= this.endMs || session.startMs === undefined) ? loss : undefined,
    };
  }

  private accountOf(wait: Wait): Account {
    return ensure(this.accounts, this.blame.of(wait), () => new Account());
  }
}
