// What each fault cost the viewers. A viewer is judged against itself in a twin run without faults
// if there is one, and otherwise against quiet viewers. docs/reference/faults.md gives the method.
import { sum } from '../../model/statistics.js';
import { latestEndMs, type World } from '../../services/world.js';
import { describeTarget, type FaultWindow } from '../../topology/fault-schedule.js';
import { formatDuration } from '../../topology/format.js';
import {
  harmsBeyondTwin,
  isFarLonger,
  lengthMs,
  slownessTest,
  stallsOf,
  startOf,
  type Start,
  type Wait,
} from './harms.js';
import type { Measurements } from './measurements.js';
import type { FaultResult } from './result.js';
import type { SessionRecord } from './session.js';
import { roundMs } from './values.js';

/** An excess over the quiet rate of fewer standard deviations is put down to chance. */
const CHANCE_DEVIATIONS = 2;

/** What viewers meet with when no fault is in force. */
interface Quiet {
  starts: Start[];
  stalls: Wait[];
  durationMs: number;
}

function count<Item>(items: Item[], test: (item: Item) => boolean): number {
  return items.filter(test).length;
}

function viewersOf(waits: Wait[]): number {
  return new Set(waits.map(({ viewer }) => viewer)).size;
}

/** Counts of rare events, of which the quiet ones had `scale` times fewer occasions. */
function expectation(quietCount: number, scale: number): { mean: number; variance: number } {
  const mean = Number.isFinite(scale) ? quietCount * scale : 0;
  return { mean, variance: mean && mean * (1 + scale) };
}

function excessOver(observed: number, ...parts: ReturnType<typeof expectation>[]): number {
  const excess = parts.reduce((left, { mean }) => left - mean, observed);
  const variance = parts.reduce((total, part) => total + part.variance, 0);
  return excess > CHANCE_DEVIATIONS * Math.sqrt(variance) ? Math.round(excess) : 0;
}

class FaultCosts {
  /** Of viewers who are in the twin run: their harms, and each start that is delayed in only one run. */
  private readonly provenHarms: Wait[] = [];
  private readonly changedStarts: Start[] = [];
  /** Of all others: their starts, and the waits that may be a fault's doing. */
  private readonly loneStarts: Start[];
  private readonly suspectedHarms: Wait[];
  private readonly harms: Wait[];
  private readonly stalls: Wait[];
  private readonly quiet: Quiet;
  private readonly quietSlowStarts: number;
  private readonly longestQuietMs: number;

  constructor(
    private readonly world: World,
    private readonly faults: readonly FaultWindow[],
    private readonly measured: Measurements,
  ) {
    const lone: SessionRecord[] = [];
    for (const session of measured.ledger.sessions.values()) {
      const twin = measured.twin?.ledger.sessions.get(session.id);
      if (twin) this.setAgainst(session, twin);
      // The twin run has no record of a viewer from the warm-up who met with nothing.
      else if (measured.twin && !session.arrival) this.provenHarms.push(...stallsOf(session));
      else lone.push(session);
    }
    this.stalls = [...measured.ledger.sessions.values()].flatMap(stallsOf);
    this.quiet = this.findQuiet();
    this.loneStarts = this.startsOf(lone);
    const isSlow = slownessTest(this.loneStarts, this.quiet.starts);
    this.quietSlowStarts = count(this.quiet.starts, isSlow);
    this.longestQuietMs = [...this.quiet.starts, ...this.quiet.stalls].reduce(
      (longest, wait) => Math.max(longest, this.elapsedOf(wait)),
      0,
    );
    this.suspectedHarms = [...this.loneStarts.filter(isSlow), ...lone.flatMap(stallsOf)];
    this.harms = [...this.provenHarms, ...this.suspectedHarms].sort((a, b) => a.fromMs - b.fromMs);
  }

  of({ id, effect, atMs, endMs }: FaultWindow): FaultResult {
    const { elapsedMs, twin } = this.measured;
    const { retryMs } = this.world.scenario.timeouts;
    const nextFaultMs = this.faults.find((other) => other.atMs > endMs)?.atMs ?? Infinity;
    let recoveredMs = endMs;
    for (const { fromMs, toMs } of this.harms) {
      // The aftermath ends at the first quiet time as long as a retry, or when the next fault takes over.
      if (fromMs >= Math.min(recoveredMs + retryMs, nextFaultMs)) break;
      recoveredMs = Math.max(recoveredMs, toMs);
    }
    const untilMs = Math.min(recoveredMs + retryMs, nextFaultMs, elapsedMs + retryMs);
    const isDuring = ({ fromMs, toMs }: Wait): boolean => toMs > atMs && fromMs < untilMs;
    const lone = this.estimate(isDuring, Math.min(untilMs, elapsedMs) - atMs);
    const changed = this.changedStarts.filter(isDuring);
    const viewersAffected = viewersOf(this.provenHarms.filter(isDuring)) + lone.viewers;
    if (viewersAffected === 0) recoveredMs = endMs;
    const provenDelayed =
      count(changed, (start) => start.isDelayed) - count(changed, (start) => !start.isDelayed);
    return {
      id,
      kind: effect.kind,
      target: describeTarget(effect),
      atMs: roundMs(atMs),
      endMs: endMs === Infinity ? null : roundMs(endMs),
      viewersAffected,
      extraDelayedStarts:
        twin || this.quiet.starts.length > 0 ? provenDelayed + lone.delayed : null,
      recoveryMs: recoveredMs <= elapsedMs ? roundMs(recoveredMs - endMs) : null,
      ...this.qualityLost(atMs, Math.min(untilMs, elapsedMs), viewersAffected > 0),
      baseline: twin ? 'twin' : 'quiet',
    };
  }

  /** Over all viewers, against the same time in the twin run, or against the quiet times. */
  private qualityLost(
    fromMs: number,
    toMs: number,
    hasHarmed: boolean,
  ): Pick<FaultResult, 'extraStallMs' | 'bitrateChangeKbps'> {
    const { quiet, faults, measured } = this;
    const { ledger, twin, elapsedMs } = measured;
    const stalledMs = (stalls: Wait[], sinceMs = fromMs, untilMs = toMs): number =>
      sum(
        stalls.map((stall) =>
          Math.max(0, Math.min(untilMs, stall.toMs) - Math.max(sinceMs, stall.fromMs)),
        ),
      );
    const usualMs = twin
      ? stalledMs(quiet.stalls)
      : (stalledMs(quiet.stalls, 0, elapsedMs) * (toMs - fromMs)) / (quiet.durationMs || Infinity);
    const kbps = ledger.playbacks.meanKbpsBetween(fromMs, toMs);
    // Bit rates take a while to recover, so without a twin only the time before any fault is quiet.
    const usualKbps = twin
      ? twin.ledger.playbacks.meanKbpsBetween(fromMs, toMs)
      : ledger.playbacks.meanKbpsBetween(0, faults[0]!.atMs);
    return {
      extraStallMs: hasHarmed ? roundMs(Math.max(0, stalledMs(this.stalls) - usualMs)) : 0,
      bitrateChangeKbps: kbps === null || usualKbps === null ? null : Math.round(kbps - usualKbps),
    };
  }

  /** Of the viewers without a twin, how many more suffered than the quiet rates account for. */
  private estimate(
    isDuring: (wait: Wait) => boolean,
    durationMs: number,
  ): { viewers: number; delayed: number } {
    const { quiet, measured } = this;
    const starts = this.loneStarts.filter(isDuring);
    const harms = this.suspectedHarms.filter(isDuring);
    const startScale = starts.length / quiet.starts.length;
    // With a twin these are a surge's viewers, whose number says more than the time does.
    const stallScale = measured.twin ? startScale : durationMs / quiet.durationMs;
    const stallers = expectation(viewersOf(quiet.stalls), stallScale);
    const slow = expectation(this.quietSlowStarts, startScale);
    const isDelayed = (start: Start): boolean => start.isDelayed;
    const delayed =
      quiet.starts.length > 0
        ? excessOver(
            count(starts, isDelayed),
            expectation(count(quiet.starts, isDelayed), startScale),
          )
        : 0;
    const unheardOf = harms.filter((harm) =>
      isFarLonger(this.elapsedOf(harm), this.longestQuietMs),
    );
    const excess = excessOver(viewersOf(harms), slow, stallers);
    return { viewers: Math.max(excess, viewersOf(unheardOf), delayed), delayed };
  }

  private setAgainst(session: SessionRecord, twin: SessionRecord): void {
    const { delayedAfterMs } = this.world.scenario.run;
    this.provenHarms.push(
      ...harmsBeyondTwin(session, twin, delayedAfterMs, this.measured.elapsedMs),
    );
    const [start, usual] = this.startsOf([session, twin]);
    if (start && usual && start.isDelayed !== usual.isDelayed) this.changedStarts.push(start);
  }

  /** The whole twin run, or the times outside every fault and the retry timeout after it. */
  private findQuiet(): Quiet {
    const { twin, elapsedMs } = this.measured;
    const { retryMs } = this.world.scenario.timeouts;
    const faults = twin ? [] : this.faults;
    const sessions = [...(twin ?? this.measured).ledger.sessions.values()];
    const isQuiet = ({ fromMs, toMs }: Wait): boolean =>
      faults.every(({ atMs, endMs }) => toMs <= atMs || fromMs >= endMs + retryMs);
    let [durationMs, quietFromMs] = [0, 0];
    for (const { atMs, endMs } of [...faults, { atMs: elapsedMs, endMs: Infinity }]) {
      durationMs += Math.max(0, Math.min(atMs, elapsedMs) - quietFromMs);
      quietFromMs = Math.max(quietFromMs, endMs + retryMs);
    }
    return {
      starts: this.startsOf(sessions).filter(isQuiet),
      stalls: sessions.flatMap(stallsOf).filter(isQuiet),
      durationMs,
    };
  }

  private startsOf(sessions: SessionRecord[]): Start[] {
    const { delayedAfterMs } = this.world.scenario.run;
    return sessions.flatMap((session) => startOf(session, delayedAfterMs) ?? []);
  }

  private elapsedOf(wait: Wait): number {
    return Math.min(lengthMs(wait), this.measured.elapsedMs - wait.fromMs);
  }
}

export function faultResults(
  world: World,
  faults: readonly FaultWindow[],
  measured: Measurements,
): FaultResult[] {
  const begun = faults.filter(({ atMs }) => atMs <= measured.elapsedMs);
  if (begun.length === 0) return [];
  const costs = new FaultCosts(world, faults, measured);
  return begun.map((fault) => costs.of(fault));
}

/** For the faults that could have struck, had viewers stayed longer. Of later ones the user was warned. */
export function idleFaultCaveats(world: World, endMs: number): string[] {
  return world.scenario.faults.flatMap(({ atMs, effects }, index) =>
    atMs > endMs && atMs <= latestEndMs(world) && effects[0]?.kind !== 'surge'
      ? [`faults.${index} did not strike: the run was over after ${formatDuration(endMs)}.`]
      : [],
  );
}
