// Whether one node kept time, and whether its own work is the reason if not.
import { Histogram } from '../../model/histogram.js';
import { ratio, sum } from '../../model/statistics.js';
import { TIMER, type WorkTally } from '../../services/runtime/own-work.js';
import { formatCount, formatDuration } from '../../topology/format.js';
import { ancestorsOf, type Scenario } from '../../topology/scenario.js';
import type { Measurements, NodeMeasurements } from './measurements.js';
import type { NodeTiming, StartupError } from './result.js';
import { roundMs } from './values.js';

/** The tolerance holds at p99. */
const LATE_SHARE_ALLOWED = 0.01;
/** The chance with which a node that keeps to that share may be found to exceed it. */
const SIGNIFICANCE = 0.001;
/** One hiccup delays a burst of frames, so this many messages count as one independent trial. */
const MESSAGES_PER_TRIAL = 5;
/** Handlers are slow one by one, but the first two or so of a kind run code not yet compiled. */
const HANDLERS_PER_TRIAL = 2.5;

/**
 * A one-sided binomial test of `bad` in `all` against the allowed share. By Chernoff's bound, the
 * chance of a share q or more in n trials is at most exp(-n D), with D the Kullback-Leibler
 * divergence of q from the allowed share.
 */
function isBeyondChance(bad: number, all: number, perTrial: number): boolean {
  const share = bad / all;
  if (!(share > LATE_SHARE_ALLOWED)) return false;
  const term = (q: number, p: number): number => (q === 0 ? 0 : q * Math.log(q / p));
  const divergence = term(share, LATE_SHARE_ALLOWED) + term(1 - share, 1 - LATE_SHARE_ALLOWED);
  return Math.exp((-all / perTrial) * divergence) < SIGNIFICANCE;
}

export function isLate({ lateness }: NodeMeasurements, toleranceMs: number): boolean {
  return isBeyondChance(lateness.countAbove(toleranceMs), lateness.count, MESSAGES_PER_TRIAL);
}

function describeWork(name: string, kind: string, tally: WorkTally): string {
  const { events, slowEvents, slowMs } = tally;
  return (
    `${name}'s own work took ${formatDuration(slowMs / slowEvents)} on average for ` +
    `${formatCount(slowEvents)} of its ${formatCount(events)} ` +
    `${kind === TIMER ? 'timers' : `"${kind}" messages`}. Emulated times leave such work out, so ` +
    'start-up delays may lack it.'
  );
}

/**
 * Says so if the node is slow at some kind of event as a rule. In a run that was late, rare slow
 * handlers count too if they fill enough of `lateRunMs` to have made it late.
 */
export function blameOwnWork(
  name: string,
  { work }: NodeMeasurements,
  lateRunMs = Infinity,
): string | undefined {
  const [worst] = [...work]
    .filter(
      ([, { events, slowEvents, slowMs }]) =>
        isBeyondChance(slowEvents, events, HANDLERS_PER_TRIAL) ||
        slowMs > LATE_SHARE_ALLOWED * lateRunMs,
    )
    .sort(([, a], [, b]) => b.slowMs - a.slowMs);
  return worst && describeWork(name, ...worst);
}

export function timingOf(node: NodeMeasurements, toleranceMs: number): NodeTiming {
  const { lateness, excused } = node;
  const tallies = [...node.work.values()];
  const deliveries = lateness.count + excused.count;
  return {
    deliveries,
    lateShare: ratio(lateness.countAbove(toleranceMs), lateness.count),
    excusedShare: ratio(excused.count, deliveries),
    handlerMs: roundMs(sum(tallies.map(({ totalMs }) => totalMs))),
    longestHandlerMs: roundMs(Math.max(0, ...tallies.map(({ longestMs }) => longestMs))),
  };
}

/**
 * How much lateness can have added to a start. Its request and its response each pass a node at
 * every level of the tree, so this is twice the sum of each level's worst lateness, excused or not.
 */
export function startupErrorOf(scenario: Scenario, measured: Measurements): StartupError {
  const levels: Histogram[][] = [];
  for (const node of scenario.nodes) {
    const { lateness, excused } = measured.node(node.name);
    const all = new Histogram();
    for (const part of [lateness, excused]) all.merge(part.toData());
    (levels[ancestorsOf(scenario, node).length] ??= []).push(all);
  }
  const at = (share: number): number =>
    roundMs(2 * sum(levels.map((level) => Math.max(...level.map((all) => all.quantile(share))))));
  return { p50: at(0.5), p99: at(0.99), max: at(1) };
}
