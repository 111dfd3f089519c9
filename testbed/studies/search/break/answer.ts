// What `break` has found, as plain data.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { formatCount, formatDuration, formatShare } from '../../../../topology/format.js';
import type { FaultEntry } from '../../../engines/fault-board.js';
import type { Result } from '../../../results/result.js';
import { slugOf } from '../../../results/run-folder.js';
import type { Order } from '../../sweep/order.js';
import { NEGLIGIBLE_LOSS, judgedFigure, unboundedLoss } from '../lost-viewers.js';
import type { SearchRuns } from '../search-runs.js';
import { labelOf, type Attempts, type Trial } from './attempts.js';
import { HARSHEST, KIND_NAMES } from './candidates.js';
import { explain, leadOf, listed, ranked, type Cause } from './causes.js';
import type { Likeness } from './likeness.js';
import type { BreakPlan } from './plan.js';
import type { Shrunk } from './shrink.js';

export const FINDINGS_FOLDER = 'findings';

/** How far a search has come. */
export interface Progress {
  plan: BreakPlan;
  attempts: Attempts;
  likeness: Likeness;
  healthy: Result | undefined;
  causes: Cause[];
  /** The faults that it survived. */
  held: Trial[];
  /** How many single faults, pairs and so on. */
  tried: number[];
  skipped: Record<'alike' | 'outOfReach' | 'knownCause' | 'unfinished', number>;
}

export interface Breakage {
  /** As a scenario has them. They come on top of the scenario's own. */
  faults: FaultEntry[];
  /** The conditions that failed, and in the same order their figures, with lost viewers counted. */
  unmet: string[];
  measured: Result['expect'][number]['measured'][];
  /** Null if the search stopped before it had shrunk and checked this one. */
  otherSeeds: { tried: number; broken: number } | null;
  /** The path of a scenario that shows it. */
  scenario: string | null;
}

export interface Finding extends Breakage {
  /** What the topology and the run say of the cause. It may be empty. */
  why: string;
  /** Other faults with the same cause, at the length and strength at which they were tried. */
  sameCause: FaultEntry[][];
  /** Members of groups that are like those struck, and were not tried. */
  alike: string[];
  /** The smallest fault with this cause after which the system is still down at the end of the run. */
  staysDown: Breakage | null;
}

export interface BreakAnswer {
  /** The gravest first. */
  findings: Finding[];
  /** It was interrupted, or its time ran out. */
  partial: boolean;
  /** How many single faults, pairs and so on. */
  tried: number[];
  notTried: string[];
  notes: string[];
  runs: number;
  folder: string | null;
}

function notTriedBy({ plan, skipped }: Progress, partial: boolean): string[] {
  const { kinds, atOnce, atMs, longestMs, isExhaustive } = plan;
  const counted = (count: number, text: string): string[] =>
    count > 0 ? [`${text}: ${formatCount(count)}.`] : [];
  const otherKinds = KIND_NAMES.filter((kind) => !kinds.includes(kind));
  return [
    partial ? 'All that would have come after it stopped.' : [],
    counted(skipped.unfinished, 'Faults and sets that were waiting for their turn'),
    counted(skipped.alike, 'Faults on members of a group that are like one that was tried'),
    counted(
      skipped.outOfReach,
      'Faults on what is idle, or out of reach of the conditions, tried only with others',
    ),
    counted(skipped.knownCause, 'Sets of faults in the same places as a finding'),
    atOnce > 1 && !isExhaustive
      ? 'Sets in which no fault strikes what stood in for another, and whose harms do not add up to a failure. --exhaustive tries them.'
      : [],
    `More than ${atOnce === 1 ? 'one fault' : `${atOnce} faults`} at once, and faults that follow each other.`,
    otherKinds.length > 0 ? `The kinds ${otherKinds.join(', ')}.` : [],
    `Faults that last over ${formatDuration(longestMs)}, or begin at another time than ${formatDuration(atMs)}.`,
    `Anything harsher than ${HARSHEST}.`,
    'Faults in one direction, on one kind of object or on one video, and killing the viewers or the broker.',
  ].flat();
}

function notesOn({ plan, attempts, healthy, held, causes }: Progress): string[] {
  const { expect } = plan.sample.world.scenario;
  const lossOf = ({ result }: Trial): number =>
    unboundedLoss(result!, expect) - unboundedLoss(healthy!, expect);
  const [worst] = held
    .filter((trial) => trial.strikes.length === 1 && lossOf(trial) > NEGLIGIBLE_LOSS)
    .sort((a, b) => lossOf(b) - lossOf(a));
  const unfit =
    plan.seeds - Math.min(...causes.map(({ shrunk }) => shrunk?.seedsTried ?? Infinity));
  const [error] = attempts.errors;
  return [
    worst
      ? `The conditions overlook lost viewers: they hold under ${labelOf(worst.strikes)}, which loses ` +
        `${formatShare(lossOf(worst))} more of them. Add conditions on totals.failed and totals.abandoned.`
      : [],
    unfit > 0
      ? `On ${unfit} of ${plan.seeds} other seeds the scenario fails as it is, so its conditions leave little room. Those seeds were left out.`
      : [],
    error
      ? `Runs broke, and count as neither held nor failed, under ${listed([...attempts.errors.keys()])}: ${error[1]}`
      : [],
  ].flat();
}

/** `scenarios` are those of the findings, by their paths. */
export function answerOf(
  progress: Progress,
  partial: boolean,
  { count, folder }: SearchRuns,
): { answer: BreakAnswer; scenarios: Map<string, Order> } {
  const { plan, attempts, likeness } = progress;
  const scenarios = new Map<string, Order>();
  const breakageOf = (trial: Trial, shrunk: Shrunk | undefined, name: string): Breakage => {
    const file = `${name}-${slugOf(labelOf(trial.strikes))}.yaml`;
    const scenario = folder ? join(folder.path, FINDINGS_FOLDER, file) : null;
    if (scenario !== null) scenarios.set(scenario, attempts.orderOf(trial));
    return {
      faults: attempts.faultsOf(trial),
      unmet: trial.unmet,
      measured: trial.result!.expect.filter(({ passed }) => !passed).map(judgedFigure),
      otherSeeds: shrunk ? { tried: shrunk.seedsTried, broken: shrunk.seedsBroken } : null,
      scenario,
    };
  };
  const findings = ranked(progress.causes).map((cause, index): Finding => {
    const { shrunk, collapse, trials } = cause;
    const lead = leadOf(cause);
    const struck = lead.strikes.flatMap(({ candidate }) => candidate.target);
    const alike = new Set(struck.flatMap((name) => likeness.nodesLike(name)));
    const own = breakageOf(lead, shrunk, `${index + 1}`);
    const isOwn = collapse && isDeepStrictEqual(attempts.faultsOf(collapse.trial), own.faults);
    const name = isOwn ? `${index + 1}` : `${index + 1}-stays-down`;
    return {
      ...own,
      why: explain(plan.sample.world.scenario, lead),
      sameCause: trials
        .filter((trial) => trial !== (shrunk?.found ?? lead))
        .map((trial) => attempts.faultsOf(trial)),
      alike: [...alike].filter((name) => !struck.includes(name)),
      staysDown: collapse ? breakageOf(collapse.trial, collapse, name) : null,
    };
  });
  const answer = {
    findings,
    partial,
    tried: progress.tried,
    notTried: notTriedBy(progress, partial),
    notes: notesOn(progress),
    runs: count,
    folder: folder?.path ?? null,
  };
  return { answer, scenarios };
}
