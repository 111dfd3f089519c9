// What each fault cost the viewers. docs/reference/faults.md gives the method.
import { latestEndMs, type World } from '../../../services/world.js';
import { describeTarget, type FaultWindow } from '../../../topology/fault-schedule.js';
import { formatDuration } from '../../../topology/format.js';
import type { Measurements } from '../measurements.js';
import type { FaultResult } from '../result.js';
import { roundMs, type Figure } from '../values.js';
import { Blame } from './blame.js';
import type { Cost } from './harms.js';
import { QuietCosts } from './quiet-costs.js';
import { TwinCosts } from './twin-costs.js';

const MAX_IDS_NAMED = 6;

/** Harm that goes on until arrivals or the run end says nothing of when it would have stopped. */
function recoveryMsOf(
  { endMs }: FaultWindow,
  { recoveredMs, harms }: Cost,
  { arrivalsEndMs }: World,
  elapsedMs: number,
): Figure {
  if (recoveredMs === null || endMs > elapsedMs) return null;
  const isCutOff = harms.some(
    (harm) =>
      harm.toMs <= recoveredMs &&
      (harm.toMs >= elapsedMs ||
        ('hasFailed' in harm &&
          harm.hasFailed === true &&
          harm.toMs > arrivalsEndMs &&
          harm.fromMs > endMs)),
  );
  return isCutOff ? null : roundMs(recoveredMs - endMs);
}

/** Bit rates take a while to recover, so without a twin only the time before any fault is quiet. */
function bitrateChangeOf(
  { ledger: { playbacks }, twin, elapsedMs }: Measurements,
  [fromMs, toMs]: [number, number],
  firstFaultMs: number,
): Figure {
  // Segments are known once they play. Of those asked for late, only the first few of each viewer have.
  const knownMs = twin ? elapsedMs : elapsedMs - playbacks.longestLeadMs;
  const kbps = playbacks.meanAskedKbps(fromMs, Math.min(toMs, knownMs));
  const usualKbps = twin
    ? twin.ledger.playbacks.meanAskedKbps(fromMs, Math.min(toMs, knownMs))
    : playbacks.meanAskedKbps(0, firstFaultMs);
  return kbps === null || usualKbps === null ? null : Math.round(kbps - usualKbps);
}

export function faultCosts(
  world: World,
  faults: readonly FaultWindow[],
  measured: Measurements,
): { faults: FaultResult[]; caveats: string[] } {
  const { scenario } = world;
  const { ledger, twin, elapsedMs } = measured;
  const begun = faults.filter(({ atMs }) => atMs <= elapsedMs);
  if (begun.length === 0) return { faults: [], caveats: [] };
  const blame = new Blame(scenario, begun);
  const costs = twin
    ? new TwinCosts(scenario, blame, [ledger, twin.ledger], elapsedMs)
    : new QuietCosts(scenario, blame, begun, ledger, elapsedMs);
  const results = begun.map((fault): FaultResult => {
    const { id, effect, atMs, endMs } = fault;
    const cost = costs.of(fault);
    const untilMs = (cost.recoveredMs ?? endMs) + scenario.timeouts.retryMs;
    return {
      id,
      kind: effect.kind,
      target: describeTarget(effect),
      atMs: roundMs(atMs),
      endMs: endMs === Infinity ? null : roundMs(endMs),
      viewersAffected: cost.viewersAffected,
      extraViewersLost: cost.extraViewersLost,
      extraDelayedStarts: cost.extraDelayedStarts,
      recoveryMs: recoveryMsOf(fault, cost, world, elapsedMs),
      extraStallMs: cost.extraStallMs && roundMs(cost.extraStallMs) + 0,
      bitrateChangeKbps: bitrateChangeOf(measured, [atMs, untilMs], begun[0]!.atMs),
      baseline: twin ? 'twin' : 'quiet',
    };
  });
  const shared = results.filter((_, index) => blame.overlapping.has(begun[index]!));
  const ids = shared.slice(0, MAX_IDS_NAMED).map(({ id }) => id);
  const caveat =
    `The faults ${ids.join(', ')}${shared.length > ids.length ? ' and more' : ''} overlap, so their costs are split ` +
    'by which struck last. To learn what one costs by itself, run it alone.';
  return { faults: results, caveats: shared.some((one) => one.viewersAffected) ? [caveat] : [] };
}

/** For the faults that could have struck, had viewers stayed longer. Of later ones the user was warned. */
export function idleFaultCaveats(world: World, endMs: number): string[] {
  return world.scenario.faults.flatMap(({ atMs, effects }, index) =>
    atMs > endMs && atMs <= latestEndMs(world) && effects[0]?.kind !== 'surge'
      ? [`faults.${index} did not strike: the run was over after ${formatDuration(endMs)}.`]
      : [],
  );
}
