// Faults' costs without a twin: what viewers suffered beyond the rates of the run's quiet times.
import { ensure } from '../../../model/collections.js';
import { sum } from '../../../model/statistics.js';
import { communitiesOf, isAdaptive } from '../../../services/world.js';
import type { FaultWindow } from '../../../topology/fault-schedule.js';
import type { Scenario } from '../../../topology/scenario.js';
import type { Ledger } from '../ledger.js';
import type { Blame } from './blame.js';
import {
  isFarLonger,
  lengthMs,
  lossOf,
  recoveredMsOf,
  slownessTest,
  stallsOf,
  startOf,
  viewersOf,
  type Cost,
  type Start,
  type Wait,
} from './harms.js';

/** An excess over the quiet rate of fewer standard deviations may be chance. */
const CHANCE_DEVIATIONS = 2;
/** With so many starts before the first fault, no later ones are trusted to be quiet. */
const ENOUGH_STARTS = 20;
/** About what adaptive players keep, unless they are told otherwise. */
const USUAL_BUFFER_MS = 30_000;

interface Waits {
  starts: Start[];
  stalls: Wait[];
  losses: Wait[];
}

/** How often something happened during a fault and in the quiet times, and on how many occasions. */
interface Counts {
  during: [events: number, occasions: number];
  quiet: [events: number, occasions: number];
  /** If so, an occasion has at most one event. */
  isShare?: boolean;
}

/** The excess over the quiet rate: 0 if nothing happened, and null if chance could explain it. */
function excessOf(...kinds: Counts[]): number | null {
  let [events, excess, variance] = [0, 0, 0];
  for (const { during, quiet, isShare } of kinds) {
    if (during[1] === 0) continue;
    if (quiet[1] === 0 && during[0] > 0) return null;
    const pooled = (during[0] + quiet[0]) / (during[1] + quiet[1]);
    const scale = during[1] / quiet[1];
    events += during[0];
    excess += during[0] - (quiet[0] && quiet[0] * scale);
    // Where the quiet times had none, even one is more than they did.
    if (quiet[0] > 0) variance += pooled * (isShare ? 1 - pooled : 1) * during[1] * (1 + scale);
  }
  if (events === 0) return 0;
  return excess > CHANCE_DEVIATIONS * Math.sqrt(variance) ? Math.round(excess) : null;
}

function noWaits(): Waits {
  return { starts: [], stalls: [], losses: [] };
}

function filtered({ starts, stalls, losses }: Waits, test: (wait: Wait) => boolean): Waits {
  return { starts: starts.filter(test), stalls: stalls.filter(test), losses: losses.filter(test) };
}

function longestBufferMs(scenario: Scenario): number {
  const buffersMs = communitiesOf(scenario).map(({ settings }) =>
    isAdaptive(settings)
      ? (settings.bufferMs ?? USUAL_BUFFER_MS)
      : settings.bufferSegments * scenario.catalog.segmentMs,
  );
  return Math.max(0, ...buffersMs);
}

export class QuietCosts {
  private readonly byFault = new Map<FaultWindow | undefined, Waits>();
  private readonly quiet: Waits;
  private readonly quietMs: number;
  private readonly isSlow: (start: Start) => boolean;
  private readonly longestQuietMs: number;
  private readonly gaps: Parameters<typeof recoveredMsOf>[2];

  constructor(
    scenario: Scenario,
    blame: Blame,
    faults: readonly FaultWindow[],
    { sessions }: Ledger,
    private readonly endMs: number,
  ) {
    const { retryMs } = scenario.timeouts;
    const viewers = [...sessions.values()].filter(({ community }) => community !== undefined);
    const all: Waits = {
      starts: viewers.flatMap((session) => startOf(session, scenario.run.delayedAfterMs) ?? []),
      stalls: viewers.flatMap((session) => stallsOf(session, endMs)),
      losses: viewers.flatMap((session) => lossOf(session) ?? []),
    };
    for (const kind of ['starts', 'stalls', 'losses'] as const) {
      for (const wait of all[kind]) {
        const own = ensure(this.byFault, blame.of(wait), noWaits);
        (own[kind] as Wait[]).push(wait);
      }
    }
    // A buffer hides harm for as long as it lasts.
    this.gaps = { slowGapMs: retryMs, graveGapMs: retryMs + longestBufferMs(scenario) };
    const hasEnough = (this.byFault.get(undefined)?.starts.length ?? 0) >= ENOUGH_STARTS;
    const afterMs = hasEnough ? Infinity : this.gaps.graveGapMs;
    this.quiet = filtered(all, ({ fromMs, toMs }) =>
      faults.every((fault) => toMs < fault.atMs || fromMs >= fault.endMs + afterMs),
    );
    this.quietMs = quietMsOf(faults, afterMs, endMs);
    this.isSlow = slownessTest(all.starts, this.quiet.starts);
    this.longestQuietMs = [...this.quiet.starts, ...this.quiet.stalls].reduce(
      (longest, wait) => Math.max(longest, lengthMs(wait)),
      0,
    );
  }

  of(fault: FaultWindow): Cost {
    const { quiet, quietMs, gaps, isSlow } = this;
    const own = this.byFault.get(fault) ?? noWaits();
    const harmsOf = ({ starts, stalls, losses }: Waits): Wait[] => [
      ...starts.filter(isSlow),
      ...stalls,
      ...losses,
    ];
    const recoveredMs = recoveredMsOf(harmsOf(own), fault.endMs, gaps);
    const untilMs = Math.min(this.endMs, recoveredMs + gaps.slowGapMs);
    const during = filtered(own, ({ fromMs }) => fromMs <= untilMs);
    const ofStarts = (test: (start: Start) => boolean): Counts => ({
      during: [during.starts.filter(test).length, during.starts.length],
      quiet: [quiet.starts.filter(test).length, quiet.starts.length],
      isShare: true,
    });
    const overTime = (pick: (waits: Waits) => Wait[]): Counts => ({
      during: [viewersOf(pick(during)), untilMs - fault.atMs],
      quiet: [viewersOf(pick(quiet)), quietMs],
    });
    const harms = harmsOf(during);
    const delayed = excessOf(ofStarts(({ isDelayed }) => isDelayed));
    const lost = excessOf(overTime(({ losses }) => losses));
    const stallers = overTime(({ stalls }) => stalls);
    const playing = overTime(({ starts, stalls, losses }) => {
      const slow = new Set(starts.filter(isSlow).map(({ session }) => session));
      return [...stalls, ...losses].filter(({ session }) => !slow.has(session));
    });
    const isBeyondDoubt = (harm: Wait): boolean =>
      harm.session.endedBy === 'crash' ||
      (quiet.starts.length > 0 && isFarLonger(lengthMs(harm), this.longestQuietMs));
    const sure = viewersOf(harms.filter(isBeyondDoubt));
    const excess = excessOf(ofStarts(isSlow), playing);
    const affected = Math.max(excess ?? 0, sure, delayed ?? 0, lost ?? 0);
    const isUnknown = affected === 0 && (excess === null || delayed === null);
    const stalledMs = ({ stalls }: Waits): number => sum(stalls.map(lengthMs));
    const usualMs = stalledMs(quiet) && (stalledMs(quiet) * stallers.during[1]) / quietMs;
    const hasStalled = excessOf(stallers) ?? (during.stalls.some(isBeyondDoubt) ? 1 : null);
    return {
      viewersAffected: isUnknown ? null : affected,
      extraViewersLost: lost,
      extraDelayedStarts: delayed,
      extraStallMs: hasStalled && Math.max(0, stalledMs(during) - usualMs),
      harms,
      recoveredMs: isUnknown ? null : recoveredMs,
    };
  }
}

/** The time outside every fault and so long after it. */
function quietMsOf(faults: readonly FaultWindow[], afterMs: number, endMs: number): number {
  let [quietMs, fromMs] = [0, 0];
  for (const fault of [...faults, { atMs: endMs, endMs }]) {
    quietMs += Math.max(0, Math.min(fault.atMs, endMs) - fromMs);
    fromMs = Math.max(fromMs, fault.endMs + afterMs);
  }
  return quietMs;
}
